import { quote } from '../errors';

// The operator sees each distinct text once, so none holds a figure of a single record.

const addRate = (rateClass: string) =>
	`In Compute Token Prices, give the model a cost for ${rateClass} or tick it under Catalogue Rates.`;

export const RATE_WARNINGS = {
	fallback: (model: string, wanted: string, used: string) =>
		`${quote(model)} has no price for ${wanted}, which has a cost of its own, so it is billed as ${used}. ${addRate(wanted)}`,
	unpricedFee: (model: string, fee: string) =>
		`${quote(model)} has no price for ${fee}, so that fee is not billed. ${addRate(fee)}`,
	otherListing: (model: string, listed: string) =>
		`Usage of ${quote(listed)} is billed as ${quote(model)}, although the catalogue lists it at another cost. Give it a row of its own, or make it an alias if that is right.`,
	costChanged: (model: string, day: string) =>
		`The cost of ${quote(model)} changed on ${day}, and its saved prices are from the cost before. Compute and save the prices again.`,
	earlierCost: (model: string, day: string) =>
		`Usage of ${quote(model)} from before its cost changed on ${day} is billed at prices from the later cost.`,
	unknownService: (model: string, service: string) =>
		`${quote(model)} was used with ${service}, which has no rates here, so it is billed at the ordinary prices. Check what the provider charges for it.`,
	regionInName: (model: string, name: string) =>
		`${quote(name)} names a region, which may cost more, and is billed as ${quote(model)}. Give it a row of its own, or make it an alias if that is right.`,
	longSum: (model: string) =>
		`A row sums many requests to ${quote(model)} and does not say which were long, so none takes the long-context prices. Send single requests, or group the report by context window.`,
	uncountedRequests: (model: string) =>
		`${quote(model)} has a fee for each request, and a row that sums requests does not count them, so the fee is not billed. Send single requests.`,
	otherCharges: (model: string, charges: string) =>
		`${quote(model)} also has charges for ${charges}, which are not billed. Send replies that state their cost, and put the markup on that.`,
	belowStatedCost: (model: string) =>
		`The gateway states a higher cost for ${quote(model)} than its prices bill. Raise them, or put the markup on the stated cost.`,
	noUsdRate: (currency: string) =>
		`Usage states its cost in USD, and the prices in ${currency} have no exchange rate, so margins use the table's costs. Set Exchange Rate in Compute Token Prices.`,
};
