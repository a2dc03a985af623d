package network

import "strings"

func inGraphML(keys, graph string) string {
	return `<graphml>` + keys + `<graph edgedefault="undirected"><node id="a"/><node id="b"/>` + graph + `</graph></graphml>`
}

var graphMLExamples = []example{
	{name: "directions, ports and an edge before its node", graph: "'a b c&é d': a>b b-c&é", text: `<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- a comment --><graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
<graph edgedefault="directed" parse.nodes="4"><node id="a"><port name="p"/></node><edge source="a" target="b" sourceport="p"/>
<node id="b"><data key="k"><y:node id="no"/></data></node><node id="c&amp;&#233;"/><node id="d"/>
<edge source="b" target="c&amp;é" directed="false"/></graph></graphml>`},
	{name: "a default, and a key for each type", graph: "'a b': a-b=2 a-b=2.5 a-b=7", text: inGraphML(
		`<key id="n" for="node" attr.name="weight"><default>9</default></key><key id="i" for="edge" attr.name="weight" attr.type="long"><default>7</default></key><key id="f" attr.name="weight" attr.type="double"/>`,
		`<edge source="a" target="b"/><edge source="a" target="b"><data key="i">2</data></edge><edge source="a" target="b"><data key="f"> <![CDATA[2.5]]> </data></edge>`)},
	{name: "a chosen attribute that is a string", weight: "length", graph: "'a b': a-b a-b=3", text: inGraphML(
		`<key id="l" for="edge" attr.name="length" attr.type="string"/>`, `<edge source="a" target="b"/><edge source="a" target="b"><data key="l">3</data></edge>`)},
	{name: "a chosen attribute that no edge has", weight: "length", refusal: "no column length", text: inGraphML("", `<edge source="a" target="b"/>`)},
	{name: "nested", graph: "'a b g g:x': a-g:x", remark: "flattened", text: inGraphML("", `<node id="g"><graph><node id="g:x"/></graph></node><edge source="a" target="g:x"/>`)},
	{name: "prefixed", graph: "'a':", text: `<g:graphml xmlns:g="g"><g:graph><g:node id="a"/></g:graph></g:graphml>`},
	{name: "undeclared", refusal: `line 2: an edge ends at "z"`, text: inGraphML("", "\n"+`<edge source="a" target="z"/>`)},
	{name: "hyperedge", refusal: "hyperedges", text: inGraphML("", `<hyperedge/>`)},
	{name: "locator", refusal: "another file", text: inGraphML("", `<locator/>`)},
	{name: "two graphs", refusal: "second graph", text: inGraphML("", `</graph><graph>`)},
	{name: "two documents", refusal: "second document", text: inGraphML("", "") + inGraphML("", "")},
	{name: "a wrong count", refusal: "declares 2 edges", text: `<graphml><graph parse.edges="2"/></graphml>`},
	{name: "an entity", refusal: "five entities", text: `<!DOCTYPE graphml [<!ENTITY e "x">]>` + inGraphML("", `<node id="&e;"/>`)},
	{name: "deep", refusal: "deeper than 100", text: "<graphml>" + strings.Repeat("<a>", 100)},
	{name: "crossed tags", refusal: "does not close", text: "<graphml><graph></graphml></graph>"},
}

func inGEXF(head, edges string) string {
	return `<gexf>` + head + `<nodes><node id="a"/><node id="b"/></nodes><edges>` + edges + `</edges></graph></gexf>`
}

const gexfDynamic = `<graph mode="dynamic"><attributes class="edge"><attribute id="weight" title="Poids" type="float"/></attributes>`

var gexfExamples = []example{
	{name: "directions and weights", graph: "'0 1 2': 0-1 0>1=2.5", text: `<gexf xmlns:viz="v"><meta/><graph defaultedgetype="directed">
<nodes count="3"><node id="0" label="x"><viz:size value="2"/></node><node id="1"/><node id="2"/></nodes>
<edges count="2"><edge source="0" target="1" weight="2.5"/><edge source="0" target="1" type="mutual"/></edges></graph></gexf>`},
	{name: "a chosen attribute", weight: "km", graph: "'a b': a-b=4 a-b=5", text: inGEXF(
		`<graph><attributes class="edge"><attribute id="0" title="km" type="integer"><default>4</default></attribute></attributes>`,
		`<edge source="a" target="b" weight="9"/><edge source="a" target="b"><attvalues><attvalue for="0" value="5"/></attvalues></edge>`)},
	{name: "dynamic", graph: "'a b': a-b=3", remark: "all times", text: inGEXF(gexfDynamic,
		`<edge source="a" target="b"><attvalues><attvalue for="weight" value="3" start="1"/></attvalues><spells><spell start="1"/></spells></edge>`)},
	{name: "a weight that changes", refusal: "several values", text: inGEXF(gexfDynamic,
		`<edge source="a" target="b"><attvalues><attvalue for="weight" value="3"/><attvalue for="weight" value="4"/></attvalues></edge>`)},
	{name: "hierarchy", graph: "'a b p x': a-x", remark: "flattened", text: inGEXF(
		`<graph><nodes><node id="p"><nodes><node id="x"/></nodes></node></nodes>`, `<edge source="a" target="x"/>`)},
	{name: "undeclared", refusal: "no node declares", text: inGEXF("<graph>", `<edge source="a" target="z"/>`)},
	{name: "a wrong count", refusal: "declares 1 nodes", text: inGEXF(`<graph><nodes count="1"/>`, "")},
	{name: "another root", refusal: "not <gexf>", text: "<html/>"},
}
