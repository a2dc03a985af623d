package network

import "strings"

var gmlExamples = []example{
	{name: "labels", graph: `'a "b" c&d; é': a "b">é=2.5 é>c&d;`, text: `Creator "x [ y"
# a comment
graph
[ edge [ source 1 target +02 weight 2.5 graphics [ weight 9 ] ]
  node [ id 1 label "a &quot;b&#34;" ] node [id 2 label "&eacute;"] node [ id 3 label "c&d;" x -INF ]
  edge [ source 2 target 3 ] directed 1 ]`},
	{name: "repeated labels", graph: "1 2 3: 1-2", remark: "their ids", text: `graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 ] edge [ source 1 target 2 value 3 ] ]`},
	{name: "a chosen attribute", weight: "value", graph: "1: 1-1=3", text: `graph [ node [ id 1 ] edge [ source 1 target 1 value 3 ] ]`},
	{name: "undeclared", refusal: `line 2: an edge ends at "2"`, text: "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]"},
	{name: "a repeated id", refusal: "also that of", text: "graph [ node [ id 1 ] node [ id 1 ] ]"},
	{name: "one end", refusal: "lacks its source", text: "graph [ edge [ source 1 ] ]"},
	{name: "two graphs", refusal: "second graph", text: "graph [ ] graph [ ]"},
	{name: "nested", refusal: "inside a node", text: "graph [ node [ id 1 graph [ ] ] ]"},
	{name: "deep", refusal: "deeper than 100", text: strings.Repeat("a [ ", 101)},
}
