import type { Action } from './action';
import { correctUsage, voidUsage } from './amend';
import { changePlan } from './change-plan';
import { release } from './held';
import { setPrepaid, signUpLink, statementLink, topUpLink } from './payments';
import { billNow, dismiss, refresh } from './run';
import { sendSample, subscribeAndSample } from './sample';
import { mapName, markFree, setBudget, unmapName } from './settings';
import { subscribe } from './subscribe';

/** By the name that a form gives. */
export const ACTIONS: Record<string, Action> = {
	billNow,
	changePlan,
	correctUsage,
	dismiss,
	mapName,
	markFree,
	refresh,
	release,
	sendSample,
	setBudget,
	setPrepaid,
	signUpLink,
	statementLink,
	subscribe,
	subscribeAndSample,
	topUpLink,
	unmapName,
	voidUsage,
};
