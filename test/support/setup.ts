import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261218) });

// The engine logs each node error, and many tests cause one on purpose.
process.env.N8N_LOG_LEVEL = 'silent';
