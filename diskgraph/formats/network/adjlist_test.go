package network

const fromNetworkX = "#write.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n"

var adjacencyListExamples = []example{
	{name: "networkx", graph: "#c a b d: a>#c a>b", text: fromNetworkX + "a b #c\nb\n#c\nd\n"},
	{name: "a delimiter", graph: "New York Rome: New York>Rome", text: fromNetworkX + "New York,Rome\nRome\n"},
	{name: "tuples", graph: "(0, 0) (0, 1): (0, 0)>(0, 1)", text: fromNetworkX + "(0, 0) (0, 1)\n(0, 1)\n"},
	{name: "multiline", graph: "a b c d: a>b=2.5 a>c", text: fromNetworkX + "d 0\na 2\nb {'x': {'weight': 1}, 'n': \"it's }\", 'weight': np.float64(2.5)}\nc {}\nb 0\nc 0\n"},
	{name: "colons", graph: "'a b c d e': a>b a>c d b>a", text: "# a comment\na: b, \"c d\"\nb : a # why\ne:\n"},
	{name: "tight colons", graph: "1 2 3: 1>2 1>3 2>3", text: "1:2,3\n2:3\n"},
	{name: "plain", sniff: "maybe", graph: "1 2 3 4: 1>2 1>3 1>4 2>3", text: "1\t2 3 4\n2\t3\n3\n4\n"},
	{name: "networkx, truncated", refusal: "no line of its own", text: fromNetworkX + "a b c\nb\n"},
	{name: "multiline, truncated", refusal: "truncated", text: "a 2\nb {}\n"},
	{name: "names with blanks", refusal: "double quotes", text: "New York,Boston\n"},
	{name: "a missing colon", refusal: "no colon", text: "a: b\nb a\n"},
	{name: "weights", refusal: "no plain id", text: "1 2:0.5 3:1\n"},
	{name: "a comment or an id", refusal: "comment or an id", text: "a #b\n"},
}
