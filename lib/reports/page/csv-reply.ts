/** Without the byte order mark, Excel misreads names that are not ASCII. */
export const csvReply = (name: string, csv: string) => ({
	status: 200,
	headers: {
		'Content-Type': 'text/csv; charset=utf-8',
		'Content-Disposition': `attachment; filename="${name}.csv"`,
	},
	body: `\ufeff${csv}`,
});
