package network

var pajekExamples = []example{
	{name: "labels and every list", graph: `'a b c d"e f\': a b-c a b-d"e a b>c=2.5 c-d"e c>a b c>d"e`,
		text: "% a comment\r\n*Network n\r\n*Vertices 4\r\n1 \"a b\" 0.1 0.2\r\n2 c\r\n3 \"d\\\"e\"\r\n4 \"f\\\"\r\n*Arcs\r\n1 2 2.5 c Red\r\n*edges 1\r\n2 3 c Blue\r\n*Arcslist\r\n2 1 3\r\n*Edgeslist\r\n1 2 3\r\n4\r\n"},
	{name: "numbers", graph: "5 from 1: 1-2", text: "*Vertices 5\n*Edges\n1 2"},
	{name: "some labels", graph: "3 from 1: 1-2", remark: "their numbers", text: "*Vertices 3\n1 a\n*Edges\n1 2\n"},
	{name: "matrix", graph: "2 from 1: 1>2=3 2>1=1", text: "*Vertices 2\n*Matrix\n0 3\n1 0.0\n"},
	{name: "a two-mode matrix", graph: "3 from 1: 1>3=1", text: "*Vertices 3 1\n*Matrix\n0 1\n"},
	{name: "relations", graph: "2 from 1: 1>2 2>1=4", remark: "relations", text: "*Vertices 2\n*Arcs :1 \"likes\"\n1 2\n*Arcs\n2: 2 1 4\n"},
	{name: "times", graph: "2 from 1: 1-2=1", remark: "temporal", text: "*Vertices 2\n*Edges\n1 2 1 [3-5]\n"},
	{name: "a project", graph: "2 from 1: 1-2", remark: "skipped", text: "*Network n\n*Vertices 2\n*Edges\n1 2\n\n*Partition p\n*Vertices 2\n1\n1\n"},
	{name: "two networks", refusal: "line 5: a second graph", text: "*Network n\n*Vertices 2\n*Edges\n*Network m\n*Vertices 2\n"},
	{name: "from 0", refusal: "from 1 to 2", text: "*Vertices 2\n*Edges\n0 1\n"},
	{name: "a short matrix", refusal: "2 by 2", text: "*Vertices 2\n*Matrix\n0 1\n1"},
	{name: "a wrong count", refusal: "declares 2 edges", text: "*Vertices 2\n*Edges 2\n1 2\n"},
	{name: "cut among the vertices", refusal: "truncated", text: "*Vertices 2\n1 a\n"},
	{name: "cut in an edge", refusal: "one end", text: "*Vertices 2\n*Edges\n1"},
	{name: "events", refusal: "not read", text: "*Vertices 2\n*Events\nTI 1\n"},
}
