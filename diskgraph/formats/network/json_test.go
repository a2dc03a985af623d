package network

import "strings"

var nodeLinkExamples = []example{
	{name: "networkx", graph: "5 9007199254740992 9007199254740993: 9007199254740993>9007199254740992=2.5", text: `{"graph": {"name": "g"},
"links": [{"source": 9007199254740993, "target": 9007199254740992, "key": 0, "weight": 2.5}],
"nodes": [{"id": 9007199254740993, "node_type": ["a", {"id": 1}]}, {"id": 9007199254740992}, {"id": 5}], "directed": true}`},
	{name: "tuples", graph: "'(0, 'a') (0, 1)': (0, 1)-(0, 'a')", text: `{"nodes":[{"id":[0,1]},{"id":[0,"a"]}],"edges":[{"source":[0,1],"target":[0,"a"]}]}`},
	{name: "d3 by position", graph: "'a b c': a-c b-c", text: `{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"}],"links":[{"source":0,"target":2,"value":1},{"source":"b","target":"c"}]}`},
	{name: "positions among ids", graph: "'a b': b-a", text: `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}`},
	{name: "repeated names", graph: "0 1: 0-1", remark: "their ids", text: `{"nodes":[{"name":"a"},{"name":"a"}],"links":[{"source":0,"target":1}]}`},
	{name: "Cytoscape", graph: "'a b': a-b=2", text: `{"elements":{"nodes":[{"data":{"id":"a"}},{"data":{"id":"b"}}],"edges":[{"data":{"source":"a","target":"b","weight":2}}]}}`},
	{name: "Cytoscape's list", graph: "'a b': a-b", text: `[{"data":{"id":"a"}},{"data":{"id":"e","source":"a","target":"b"}},{"data":{"id":"b"}}]`},
	{name: "Graphology", graph: "'a b': a-b a>b=2", text: `{"options":{"type":"directed"},"nodes":[{"key":"a","attributes":{"id":"z"}},{"key":"b"}],
"edges":[{"source":"a","target":"b","attributes":{"weight":2}},{"source":"a","target":"b","undirected":true}]}`},
	{name: "JSON Graph Format", graph: "'a b': a>b", text: `{"graphs":[{"directed":true,"nodes":{"a":{"label":"x"},"b":{}},"edges":[{"source":"a","target":"b"}]}]}`},
	{name: "adjacency_data", graph: "1 2: 1>2=3 2>1=3", text: `{"nodes":[{"id":1},{"id":2}],"adjacency":[[{"id":2,"weight":3}],[{"id":1,"weight":3}]]}`},
	{name: "no nodes", weighted: true, graph: "1 2: 1-2=3", text: `{"edges":[[1,2,3]]}`},
	{name: "undeclared", refusal: `line 2: an edge ends at "0"`, text: "{\"nodes\":[{\"id\":1},{\"id\":2}],\n\"links\":[{\"source\":0,\"target\":1}]}"},
	{name: "an id or a position", refusal: "an id or a position", text: `{"nodes":["1","2","0"],"links":[[1,2]]}`},
	{name: "networkx with numbers as names", graph: "0 1 2: 0-1", text: `{"multigraph":false,"nodes":[{"name":2},{"name":0},{"name":1}],"links":[{"source":0,"target":1}]}`},
	{name: "a name or a position", refusal: "an id or a position", text: `{"nodes":[{"name":2},{"name":0},{"name":1}],"links":[{"source":0,"target":1}]}`},
	{name: "two graphs", refusal: "second graph", text: `{"graphs":[{"edges":[]},{"edges":[]}]}`},
	{name: "hyperedges", refusal: "hyperedges", text: `{"graph":{"hyperedges":[{}]}}`},
	{name: "no edges", refusal: "no list named", text: `{"nodes":[]}`},
	{name: "a node that is an empty list", refusal: "neither an object", text: `{"nodes":[[]]}`},
	{name: "NaN", refusal: "write null", text: `{"nodes":[{"id":1,"x":NaN}]}`},
	{name: "deep", refusal: "deeper than 100", text: `{"a":` + strings.Repeat("[", 100)},
}

var jsonLinesExamples = []example{
	{name: "any order", graph: "1 18446744073709551615 2: 1>2 2>18446744073709551615=4", text: `{"t":0,"src":1,"dst":2}` + "\n\n" + `{"weight":4,"dst":18446744073709551615,"src":2}` + "\n"},
	{name: "strings", graph: "'1.0 é': 1.0>é", text: `{"src":"1.0","dst":"\u00e9","weight":null}`},
	{name: "pairs", graph: "1 2 3: 1>2 2>3", text: "[1,2]\n[2,3]\n"},
	{name: "neighbours", refusal: "perhaps of neighbours", text: `{"id":1,"neighbours":[2,3]}`},
	{name: "null", refusal: "line 2: an end", text: `{"src":1,"dst":2}` + "\n" + `{"src":1,"dst":null}`},
	{name: "truncated", refusal: "truncated", text: `{"src":1,"dst":2}` + "\n" + `{"src":1,"dst":2`},
}

var jsonArrayExamples = []example{
	{name: "records", graph: "1 2: 1>2=3", text: `[{"src":1,"dst":2,"weight":3}]`},
	{name: "three records on a line", graph: "1 2 3: 1>2 1>3 2>3", text: `[{"src":1,"dst":2},{"src":2,"dst":3},{"src":1,"dst":3}]`},
	{name: "triples", weighted: true, graph: "1 2 3: 1>2=5 2>3=6", text: `[[1,2,5],[2,3,6]]`},
	{name: "attributes", graph: "1 2 3: 1>2 2>3=6", text: `[[1,2,{}],[2,3,{"weight":6}]]`},
	{name: "a matrix", refusal: "adjacency matrix", text: `[[0,1,0],[1,0,1],[0,1,0]]`},
	{name: "lists of neighbours", refusal: "another shape", text: `[[1,2],[0],[0]]`},
	{name: "no weights", weighted: true, refusal: "only 2 fields", text: `[[1,2]]`},
}
