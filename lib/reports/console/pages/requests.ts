// A ready request for each common source. The intake secret is never shown.
export interface Address {
	url: string;
	header: string;
	customer: string;
	model: string;
}

export interface Source {
	name: string;
	text: string;
	code: string;
}

const inShell = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

export function sourcesFor({ url, header, customer, model }: Address): Source[] {
	const record = {
		id: 'request-1',
		stripe_customer_id: customer,
		model,
		input_tokens: 1200,
		output_tokens: 300,
	};
	const curl = (address: string, type: string, data: string) =>
		`curl ${inShell(address)} \\\n  -H "${header}: $INTAKE_SECRET" \\\n  -H 'Content-Type: ${type}' \\\n  ${data}`;
	const forCustomer = `${url}?stripe_customer_id=${customer}`;
	const post = (body: string) =>
		`await fetch(${JSON.stringify(forCustomer)}, {\n  method: 'POST',\n  headers: { '${header}': process.env.INTAKE_SECRET, 'Content-Type': 'application/json' },\n  body: JSON.stringify(${body}),\n});`;
	return [
		{
			name: 'Your own server',
			text: 'Send one record or a list. Give each an ID, so that a repeat is not billed twice.',
			code: curl(
				url,
				'application/json',
				`-d ${inShell(JSON.stringify(record, null, 2).replaceAll('\n', '\n  '))}`,
			),
		},
		{
			name: 'OpenAI, Anthropic or Gemini',
			text: "Pass on the provider's reply as it is. Its counts are kept, and its text is not.",
			code: post('reply'),
		},
		{
			name: 'Vercel AI SDK',
			text: 'Send the steps of the result. Each is billed as one request.',
			code: post('{ steps: result.steps }'),
		},
		{
			name: 'LiteLLM',
			text: "Add the callback generic_api, and set these on the proxy. A request's end user is the customer's gateway name.",
			code: `GENERIC_LOGGER_ENDPOINT=${url}\nGENERIC_LOGGER_HEADERS="${header}=$INTAKE_SECRET"`,
		},
		{
			name: 'OpenTelemetry',
			text: 'Export traces over HTTP, with the attribute stripe_customer_id on the span or on a parent.',
			code: `OTEL_EXPORTER_OTLP_ENDPOINT=${url}\nOTEL_EXPORTER_OTLP_HEADERS="${header}=$INTAKE_SECRET"`,
		},
		{
			name: 'OpenRouter',
			text: "Under Broadcast, add a Webhook destination. A request's user is the customer's gateway name.",
			code: `URL: ${url}\nHeaders: {"${header}": "your intake secret"}`,
		},
		{
			name: 'A CSV file',
			text: 'Its columns are id, stripe_customer_id, model, timestamp, input_tokens and output_tokens.',
			code: curl(url, 'text/csv', '--data-binary @usage.csv'),
		},
	];
}
