package notation

import (
	"fmt"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// outline writes a chart on one line.
func outline(n *chart.Node) string {
	var parts []string
	for _, child := range n.Children {
		if child.Kind != chart.Receipt && (child.Kind != chart.Weak || outline(child) != "") {
			parts = append(parts, outline(child))
		}
	}
	text := strings.Join(parts, " ")
	switch n.Kind {
	case chart.Message:
		return fmt.Sprintf("%s>%s:%s", n.From, n.To, n.Label)
	case chart.Break:
		return "break"
	case chart.Reference:
		return "ref(" + n.Label + ")"
	case chart.Choice:
		return "alt(" + strings.Join(parts, " | ") + ")"
	case chart.Parallel:
		return "par(" + strings.Join(parts, " | ") + ")"
	case chart.Loop:
		if n.Times != nil {
			text = fmt.Sprintf("%d-%d %s", n.Times.Least, n.Times.Most, text)
		}
		return "loop(" + text + ")"
	}
	if n.Weight != nil {
		return fmt.Sprint(*n.Weight, " ", text)
	}
	return text
}

const blocks = "a>b:m alt(b>c:x | b>a:y) loop(2-3 a>c:z) par(a>b:p | a>c:q) alt(c>a:o)"

var readable = []struct{ name, text, want string }{
	{"Z.120, instance-oriented", `/* é */ MSC Example
		inst i1, i2, i3;
		instance i3; in m2 from i2; out m3 to i1; endinstance;
		instance i1: process P; out m1(to, 2) to i2 comment 'it''s; here'; starttimer T; in m3 from i3; endinstance;
		instance i2; in m1(to, 2) from i1; action 'think'; condition C shared all; out m2 to i3; endinstance;
		endmsc;`, "i1>i2:m1 i2>i3:m2 i3>i1:m3"},
	{"Z.120, event-oriented", `mscdocument D; msc E; a: instance; b: instance;
		a: in go from env; out m,1 to b; b: in m,1 from a; out gone to lost; create c; c: instance; a, b: reference R; endmsc;`,
		">a:go a>b:m b>c:create ref(R)"},
	{"Z.120, event-oriented blocks", `msc E; a: out m to b; b: in m from a;
		a, b, c: alt begin; b: out x to c; c: in x from b; alt; b: out y to a; a: in y from b; alt end;
		all: loop <2,3> begin; a: out z to c; c: in z from a; loop end;
		all: par begin; a: out p to b; b: in p from a; par; a: out q to c; c: in q from a; par end;
		a, c: opt begin; c: out o to a; a: in o from c; opt end; endmsc;`, blocks},
	{"Z.120, instance-oriented blocks", `msc E;
		instance a; alt begin k shared b; out x to b; alt k; in y from b; alt end; opt begin shared b; out o to b; opt end; endinstance;
		instance b; alt begin k shared a; in x from a; alt k; out y to a; alt end; opt begin shared a; in o from a; opt end; endinstance;
		endmsc;`, "alt(a>b:x | b>a:y) alt(a>b:o)"},
	{"mscgen", "# msc note;\nmsc {\n hscale=\"1.5\", width=800; a [label=\"A\"], b, \"c d\"; // note\n" +
		`a=>b [label="one\n\"two\"", id="1"], a<<="c d"; |||; ...; --- [label="x"]; a note b [label="n;}"]; a -x b; a -- b; b->* [label=all]; }`,
		`a>b:one "two" c d>a: b>a:all b>c d:all`},
	{"mscgen, an entity called x", "msc{x,y;x->y;y x- x;y<-x}", "x>y: x>y:"},
	{"Xù", `msc { a, b, c; a -> b [label="m"];
		a alt c { b -> c [label="x"]; ---; b -> a [label="y"]; }; a loop c [label="2..3"] { a -> c [label="z"]; };
		a par c { a -> b [label="p"]; ---; a -> c [label="q"]; }; a opt c { c -> a [label="o"]; }; }`, blocks},
	{"PlantUML blocks", "@startuml\na -> b : m\nalt#Gold #Blue ok\nb->c:x\nelse\na <-- b: y\nend\nloop 2..3 times\na ->> c: z\nend\n" +
		"par\na -[#red]> b: p\nelse\na -\\ c: q\nend\nopt\nc -> a: o\nend opt\n@enduml", blocks},
	{"PlantUML, a procedure's own variables", `@startuml
		!procedure $inner()
		!$i = 0
		!while $i < 2
		a -> b : m$i
		!$i = $i + 1
		!endwhile
		!$total = $total + 1
		!local $kept = 9
		!endprocedure
		!procedure $outer()
		!$i = 0
		!while $i < 2
		$inner()
		!$i = $i + 1
		!endwhile
		!endprocedure
		!$total = 0
		!$kept = 1
		$outer()
		b -> a : $total $kept
		@enduml`, "a>b:m0 a>b:m1 a>b:m0 a>b:m1 b>a:2 1"},
	{"PlantUML, brackets after a macro", "@startuml\n!define SEND(x,y) x -> y\nSEND(a,b) : get(key)\n@enduml", "a>b:get(key)"},
	{"PlantUML looks", `@startuml
		!theme plain
		skinparam sequence {
		ArrowColor red
		}
		title Hello
		/' a -> b: no
		'/
		box "B" #blue
		actor "The user" as u #red
		participant s as "Server" order 3
		end box
		autonumber
		[-> u: go
		u -> s ++ : call
		note left
		a -> b
		end note
		/ note over u: x
		== part ==
		s -> xavier: ask
		activate xavier
		return told
		...
		s ->x u: lost
		s ->] : out
		return done
		group g
		"Web app" o->o u : far\naway
		end
		ref over u, s : other
		@enduml`, ">u:go u>s:call s>xavier:ask xavier>s:told s>u:done Web app>u:far away ref(other)"},
	{"PlantUML weights", "alt hit (90%)\na->b\nelse load > 5%\na->c\nelse p=0.05\na->d\nend\nloop every 5 minutes\na->b\nend",
		"alt(0.9 a>b: | a>c: | 0.05 a>d:) loop(a>b:)"},
	{"PlantUML preprocessor", `!$short = true
		!$name ?= "Ba" + "nk"
		!$name ?= "other"
		!define DB store
		!define ASK(x, y) x -> y : ask
		!procedure $twice($to, $text="again")
		!$i = 0
		!while $i < 2
		a -> $to: $text $i
		!$i = $i + 1
		!endwhile
		!endprocedure
		!function $unused($x)
		!return $x
		!endfunction
		!if ($short != true)
		a -> b: no
		!ifdef DB
		a -> b: no
		!else
		a -> b: no
		!endif
		!elseif %not($short == true) || 2 * 3 >= 6
		a -> $name: yes
		!else
		a -> b: no
		!endif
		!ifndef DB
		a -> b: no
		!endif
		ASK(a, DB)
		$twice("c")`, "a>Bank:yes a>store:ask a>c:again 0 a>c:again 1"},
	{"PlantUML, more that only draws", "sprite $s [2x2/16] {\nF0\n}\nskinparam a {\nb {\n}\n}\n{t} a <<[#red]-- b: one \\\ntwo\n{t} <-> {u}: 1s\nb ++\na [#gray]-x b\nb -->X a\nnote over \"x:y\"\nz\nend note",
		"b>a:one two"},
	{"PlantUML, side by side", "a -> b & c: m\nb -> c: x\n& c -> a: y", "a>b:m a>c:m par(b>c:x | c>a:y)"},
	{"PlantUML, JSON over lines", "@startuml\n!$j = {\n\"a -> b }\": [\n1]\n}\na -> b: m\n@enduml", "a>b:m"},
	{"Mermaid, a shape over lines", "sequenceDiagram\nparticipant\u00a0a@{\n\"type\": \"queue\"\n}\na->>b: m", "a>b:m"},
	{"two heads", "a <-> b: m\nb <--> b: own", "a>b:m b>a:m b>b:own"},
	{"two heads in mscgen", "msc { a, b, c; a <=> *; }", "a>b: b>a: a>c: c>a:"},
	{"Mermaid, more arrows", "sequenceDiagram\n% note\na<<->>b: m\na-|/b: h\na//--b: r", "a>b:m b>a:m a>b:h b>a:r"},
	{"Mermaid, break and critical", "sequenceDiagram\ncritical c\na->>b: x\noption down (5%)\na->>a: y\nend\nbreak (10%)\nb->>a: no\nend",
		"alt(a>b:x | 0.05 a>a:y) alt(0.1 b>a:no break)"},
	{"Z.120, expressions and exceptions", "msc M; a: instance; reference A alt (B seq loop <2> C(x)) time [1,2]; exc begin; in m from env; exc end; endmsc;",
		"alt(ref(A) | ref(B) loop(2-2 ref(C))) alt(>a:m break)"},
	{"Mermaid blocks", "sequenceDiagram\na->>+b: m\nalt ok\nb-)c: x\nelse\nb-->>-a: y\nend\nloop 2-3\na-xc: z\nend\n" +
		"par\na->b: p\nand\na--)c: q\nend\nopt; c-->a: o; end", blocks},
	{"Mermaid in Markdown", "# Page\n```mermaid\n%%{init: {}}%%\nsequenceDiagram\nautonumber\nbox Blue\nactor u as The user\nend\n%% a->>b: no\n" +
		"rect rgb(0, 0, 0)\nu->>web-xray: a#59; b<br/>c: d\nNote over u: x->>y\nend\ncreate participant z\nlink->>z: hi\n```\nmore -> text", "u>web-xray:a; b c: d link>z:hi"},
}

func TestReads(t *testing.T) {
	for _, c := range readable {
		charts, err := Read(chart.Source{File: "f"}, c.text)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := outline(charts[0].Body); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

var refused = []struct{ text, want string }{
	{"hello", "f: this is no sequence chart"},
	{"msc M;\na: timeout T;\nendmsc;", "f:2: a timeout would change the timing"},
	{"msc M;\na: out m to b;\nendmsc;", `f:2: "m" from a to b has no matching in`},
	{"msc M;\na: in x from b; out y to b;\nb: in y from a; out x to a; endmsc;", "f:2: this can never happen"},
	{"msc M;\na: create;\nendmsc;", `f:2: cannot read "a : create"`},
	{"msc M;\na: out m to b;", "f:1: this msc has no endmsc"},
	{"msc M;\na: text 'open;", "f:2: this ' is never closed"},
	{"msc {\na, b;\na -> c; }", `f:3: the entity "c" is not declared`},
	{"msc {\na, b;\na -> b [label=x]\nb -> a; }", "f:3: this line lacks its semicolon"},
	{"msc {\na, b;\na -> b;", "f:3: the chart ends without"},
	{"@startuml\nnote left\na -> b\n@enduml", "f:2: this text has no end"},
	{"@startuml\nclass A\n@enduml", `f:2: cannot read "class A" as PlantUML`},
	{"msc M;\ninitial connect L1;\nendmsc;", "f:2: no node is labelled L1"},
	{"msc M;\na: in m from env before e;\nendmsc;", "f:2: no event is labelled e"},
	{"msc M;\na: concurrent; label x; in m from env before y; label y; in n from env before x; endconcurrent; endmsc;", "f:2: this can never happen"},
	{"@startuml\n!include no-such.puml\n@enduml", "f:2: !include: no-such.puml: cannot read it"},
	{"@startuml\n!$x = %date()\n!if $x\na -> b\n!endif\n@enduml", "f:3: cannot work out the condition"},
	{"@startuml\n!procedure p()\np()\n!endprocedure\np()\n@enduml", "f:5: conditions, macros and includes are nested"},
	{"@startuml\n!while 1\n!endwhile\n@enduml", "f:2: this !while runs more than"},
	{"@startuml\n!while 1\n!if 0\n" + strings.Repeat("a -> b\n", 200) + "!endif\n!endwhile\n@enduml", "f:3: the diagram expands to more than"},
	{"@startuml\n!$x = {\na -> b\n@enduml", "f:3: a variable's JSON value lacks"},
	{"sequenceDiagram\nalt\na->>b: m", "f:2: this alt has no end"},
	{"sequenceDiagram\nloop\nelse\nend", "f:3: else belongs in alt"},
	{"sequenceDiagram\n" + strings.Repeat("opt\n", 200), "f:102: blocks are nested more than 100 deep"},
}

func TestRefusalsNameTheLine(t *testing.T) {
	for _, c := range refused {
		if _, err := Read(chart.Source{File: "f"}, c.text); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range readable {
		f.Add(c.text)
	}
	for _, c := range refused {
		f.Add(c.text)
	}
	f.Add("msc M; initial connect a; a: condition for 5% connect a, b; b: reference R; connect c; c: final; endmsc;")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "include") {
			t.Skip("it would read files")
		}
		charts, err := Read(chart.Source{File: "f"}, text)
		if err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the error names no file: %v", err)
		}
		for _, c := range charts {
			if err != nil || c.Fault != nil {
				continue
			}
			sent := map[*chart.Node]bool{}
			c.Body.Walk(func(n *chart.Node) {
				if sent[n] = true; (n.Kind == chart.Message && n.To == "") || (n.Kind == chart.Receipt && !sent[n.Of]) {
					t.Errorf("line %d has no receiver, or is received before it is sent", n.Line)
				}
			})
		}
	})
}
