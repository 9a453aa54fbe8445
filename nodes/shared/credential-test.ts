export { stripeCredential } from './transport';

export const credentialTest = {};
