// Preloaded into the benchmark's n8n. The built-in Stripe node has Stripe's host in its source,
// so that one string is replaced with the simulator's address as the file loads.
const dns = require('node:dns');
const Module = require('node:module');

const compile = Module.prototype._compile;
Module.prototype._compile = function (source, file, ...rest) {
	const isStripeNode = /n8n-nodes-base.dist.nodes.Stripe./.test(file);
	const redirected = isStripeNode
		? source.replaceAll('https://api.stripe.com', process.env.STRIPE_SIMULATOR_URL)
		: source;
	return compile.call(this, redirected, file, ...rest);
};

// If a later n8n keeps the host elsewhere, the benchmark fails and nothing leaves this machine.
const lookup = dns.lookup;
dns.lookup = (host, ...rest) =>
	/stripe\.com$/.test(host)
		? rest.at(-1)(new Error('The benchmark must not call Stripe'))
		: lookup(host, ...rest);
