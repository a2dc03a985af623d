package network

const namedPath = "'a b c': a>b b>a b>c"

var matrixExamples = []example{
	{name: "pandas", graph: namedPath, text: ",a,b,c\na,0.0,1.0,0.0\nb,1,0,1\nc,0,0,0\n"},
	{name: "write.csv", graph: namedPath, text: "\"\",\"a\",\"b\",\"c\"\r\n\"a\",0,1,0\r\n\"b\",1,0,1\r\n\"c\",0,0,0\r\n"},
	{name: "write.table", graph: namedPath, text: "\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 1 0 1\n\"c\" 0 0 0\n"},
	{name: "tabs and empty cells", graph: namedPath, text: "\ta\tb\tc\na\t-\t1\t\nb\t1\t-\tTRUE\nc\t\t\t-\n"},
	{name: "a corner and closing separators", graph: namedPath, text: "id,a,b,c,\na,0,1,0,\nb,1,0,1,\nc,0,0,0,\n"},
	{name: "rows in another order", sniff: "maybe", graph: namedPath, text: ",a,b,c\nb,1,0,1\nc,0,0,0\na,0,1,0\n"},
	{name: "only a heading", sniff: "maybe", graph: namedPath, text: "a,b,c\n0,1,0\n1,0,1\n0,0,0\n"},
	{name: "only row names", sniff: "maybe", graph: namedPath, text: "a 0 1 0\nb 1 0 1\nc 0 0 0\n"},
	{name: "numbered rows", sniff: "maybe", graph: namedPath, text: ",a,b,c\n0,0,1,0\n1,1,0,1\n2,0,0,0\n"},
	{name: "numbered columns", sniff: "maybe", graph: "0 1 2: 0>1", text: "0,1,2\n0,1,0\n0,0,0\n0,0,0\n"},
	{name: "decimal commas", weighted: true, graph: "'a b': a>b=0,5", text: ";a;b\na;0;0,5\nb;0,0;0\n"},
	{name: "savetxt", sniff: "maybe", graph: "4 from 0: 0>1 3>0", remark: "--weighted", text: "# a, b\n0 2.0e+00 0 0\n0 0 0 0\n0 0 0 0\n1 0 0 0.0e+00\n"},
	{name: "too few rows", refusal: "3 columns and 2 rows", text: "0 1 0\n1 0 1\n"},
	{name: "too many rows", refusal: "line 3: the matrix is not square", text: "0 1\n1 0\n1 1\n"},
	{name: "a short row", refusal: "has 1 cells", text: "0 1\n1"},
	{name: "two kinds", refusal: "no column of its name", text: ",x,y\na,0,1\nb,1,0\n"},
	{name: "missing", refusal: "no finite number", text: ",a,b\na,0,NA\nb,1,0\n"},
}
