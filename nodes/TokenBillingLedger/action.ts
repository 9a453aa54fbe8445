import type { Operation } from '../shared/operation';

/** An operation of version 2, with all that the editor shows of it. */
export interface Action extends Operation {
	/** In the Operation list, such as `Record`. */
	name: string;
	/** In the nodes panel and under the node, such as `Record usage`. */
	action: string;
	description: string;
	/** Their labels, where there is more than one. */
	outputs?: string[];
	/** Whether it offers the Stripe credential. */
	usesStripe?: boolean;
}

export interface Resource {
	name: string;
	/** By their values, which no two resources share. The first is the default. */
	actions: Record<string, Action>;
}
