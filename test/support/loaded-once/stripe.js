module.exports = globalThis.requireOnce('stripe');
