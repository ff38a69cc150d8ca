package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headroom/headroom/internal/message"
)

// show returns a table as "name name: cell cell; cell cell", with text in single
// quotes, and its warnings. For an error it returns no table, and the error.
func show(text string, tabs bool, options Options) (table, messages string) {
	t, err := Read([]byte(text), tabs, options, message.Flags)
	if err != nil {
		return "", err.Error()
	}
	var records []string
	for record := range t.Records {
		var cells []string
		if record.Key != "" {
			cells = append(cells, record.Key+"=")
		}
		for _, c := range record.Cells {
			cells = append(cells, [...]string{Null: "null", Text: "'" + c.Text + "'", Number: c.Text}[c.Type])
		}
		records = append(records, strings.Join(cells, " "))
	}
	for _, warning := range t.Warnings {
		messages += warning.Error() + "\n"
	}
	return strings.Join(t.Names, " ") + ": " + strings.Join(records, "; "), messages
}

// An example has the parts of its messages joined by "...". With no table, they are an error's.
type example struct {
	text, table, messages string
	options               Options
	tabs                  bool
}

func run(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		table, messages := show(e.text, e.tabs, e.options)
		rest, found := messages, true
		for part := range strings.SplitSeq(e.messages, "...") {
			if _, rest, found = strings.Cut(rest, part); !found {
				break
			}
		}
		if table != e.table || !found || e.messages == "" && messages != "" {
			t.Errorf("%q with %+v gives\n%s\n%s\nwant\n%s\n%s", e.text, e.options, table, messages, e.table, e.messages)
		}
	}
}

const parts = "name n: 'bolt' 1; 'nut' 2.5"

func TestDialects(t *testing.T) {
	run(t, []example{
		{text: "name,n\nbolt,1\nnut,2.5\n", table: parts},
		{text: "name;n\r\nbolt;1\r\nnut;2.5", table: parts},
		{text: "name\tn\rbolt\t1\rnut\t2.5\r", table: parts},
		{text: "name|n\nbolt|1\rnut|2.5\r\n\x1a", table: parts},
		{text: "name,n\r\r\nbolt,1\r\r\nnut,2.5\r\r\n", table: parts},
		{text: "sep=:\r\nname:n\r\nbolt:1\r\nnut:2.5", table: parts},
		{text: "\"sep=;\"\nname;n\nbolt;1\nnut;2.5", table: parts},
		{text: "name§n\nbolt§1\nnut§2.5", table: parts, options: Options{Delimiter: '§'}},
		{text: `"name","n"` + "\n" + `"bolt","1"` + "\n" + `"nut","2.5"`, table: parts},
		{text: "\n,,,\n,name ,n,,\n,bolt,1,,\n\n , ,\n,nut,2.5\n,,,\n", table: parts},
		{text: "n, name\n1, \"bolt, M4\"\n2, nut\n", table: "n name: 1 'bolt, M4'; 2 'nut'"},
		{text: "n,name\n1, bolt \n", table: "n name: 1 ' bolt '"},
		{text: "n,name\n1, \"bolt, M4\"\n2, nut\n", messages: "2:...column 3"},
		{text: "a,b\r\n\"x\r\ny\",\"say \"\"hi\"\"\"\r\n\"p\rq\",5\" disk\r\n", table: "a b: 'x\ny' 'say \"hi\"'; 'p\rq' '5\" disk'"},
		{text: "a,b\r\"x\ny\",z\r", table: "a b: 'x\ny' 'z'"},
		{text: "a,b\r\"x\ry\",z\r", table: "a b: 'x\ny' 'z'"},
		{text: "a;b\nx, y, z;p\nq, r, s;t\n", table: "a b: 'x, y, z' 'p'; 'q, r, s' 't'"},
		{text: "a,b\nx;y;z,p\nq;r;s,t\n", table: "a b: 'x;y;z' 'p'; 'q;r;s' 't'"},
		{text: "\"a;b\",c\n\"x;y\",z\n", table: "a;b c: 'x;y' 'z'"},
		{text: "a,b\tc\nx,y\tz\n", table: "a,b c: 'x,y' 'z'"},
		{text: "a;b, EUR\nx;1,5\n", messages: "1: both commas and semicolons...--delimiter ';'"},
		{text: "a;b, EUR\nx;1,5\n", table: "a b, EUR: 'x' 1.5", options: Options{DecimalComma: true}},
		{text: "a,b\n1,\"x\n2,y\n", messages: "2: the quote...never closed...--no-quotes"},
		{text: "a,b\n1,\"x\n2,\"y\"\n", messages: "2: the quote...closed only on line 3"},
		{text: "a,b\n1,\"Al\" Smith\n", messages: "2: text follows the closing quote"},
		{text: "a\tb\n1\t\"Al\" Smith\n", table: `a b: 1 '"Al" Smith'`, messages: "2: text follows...plain characters", tabs: true},
		{text: "a\tb\r\n1\t\"x\r\n2\t\"y\"\r\n", table: `a b: 1 '"x'; 2 '"y"'`, options: Options{NoQuotes: true}},
		{text: "a,b\nx,y\n", table: "a b: 'x' 'y'", messages: "1: there is no tab...--delimiter ','", tabs: true},
		{text: "a,b\nx\n", table: "a,b: 'x'", messages: "1: there is no tab...one column", tabs: true},
		{text: "a\nx,y\nz,w\n", table: "a: 'x,y'; 'z,w'", tabs: true},
		{text: "n, name, m\n1,\"a,b\", 2\n", table: "n name m: 1 'a,b' 2"},
		{text: "a,b\nx,Z\xfcrich\n", messages: "2: the byte 0xfc...--encoding windows-1252"},
		{text: "a,b\nx\x00,y\n", messages: "2:...zero byte"},
		{text: " \n,,\n", messages: "empty"},
	})
}

func TestOneColumn(t *testing.T) {
	run(t, []example{
		{text: "n\n1\n\n2\n", table: "n: 1; 2"},
		{text: "name\n\"Smith, J\"\nDoe\n", table: "name: 'Smith, J'; 'Doe'"},
		{text: "note\na;b\nc\n", table: "note: 'a;b'; 'c'"},
		{text: "name\nDoe\nSmith, J\n", table: "name: 'Doe'; 'Smith, J'", messages: "3:...one column"},
		{text: "price\n1,5\n2,25\n", table: "price: '1,5'; '2,25'", messages: "--decimal-comma"},
		{text: "price\n1,5\n2,25\n", table: "price: 1.5; 2.25", options: Options{DecimalComma: true}},
		{text: "name,\nbolt,\n", table: "name: 'bolt'"},
		{text: "# Stock\nname\nbolt\n", table: "name: 'bolt'", messages: "1:...line 2"},
		{text: "Stock\n\nname\nbolt\n", table: "Stock: 'name'; 'bolt'", messages: "--header-line 3 makes it a title"},
		{text: "Stock\n\nn\n1\n2\n", table: "n: 1; 2", messages: "left out; --header-line 3"},
		{text: "name\n", table: "name: "},
	})
}

func TestHeaders(t *testing.T) {
	const body = "name,n\nbolt,1\nnut,2.5\n"
	run(t, []example{
		{text: "Stock\n" + body, table: parts, messages: `1: "Stock"...left out; --header-line 2`},
		{text: "Stock,\n,\nMay,\n" + body, table: parts, messages: "--header-line 4"},
		{text: "Stock, May\n\nname;n\nbolt;1\nnut;2.5\n", table: parts, messages: "--header-line 3"},
		{text: "Stock, May\nBy me, today\nname;n\nbolt;1,0\nnut;2,5\n", table: "name n: 'bolt' 1.0; 'nut' 2.5", messages: "--header-line 3", options: Options{DecimalComma: true}},
		{text: "# Made: today\n# By: me\n" + body, table: parts, messages: "--header-line 3"},
		{text: "# Made: Monday, May 1, 2024\n" + body, table: parts, messages: "--header-line 2"},
		{text: "Made,today\nBy,me\n\na,b,c\nx,y,z\n", table: "a b c: 'x' 'y' 'z'", messages: "--header-line 4"},
		{text: "Part,,Size,\na,b,c,d\nx,y,1,2\n", table: "a b c d: 'x' 'y' 1 2", messages: "--header-line 2"},
		{text: ",Stock,\n\na,b,c\nx,y,z\n", table: "a b c: 'x' 'y' 'z'", messages: "--header-line 3"},
		{text: "Stock, May\na,b,c\nx,y,z\n", messages: "2:...header on line 1 has only 2...--header-line"},
		{text: "\"Best\" stock\n" + body + "Total,3.5\n", table: parts, options: Options{HeaderLine: 2, LastLine: 4}},
		{text: body, messages: "9: --header-line", options: Options{HeaderLine: 9}},
		{text: "Made,today\n" + body, table: "Made today: 'name' 'n'; 'bolt' '1'; 'nut' '2.5'", messages: "1:...--header-line 2 makes it a title"},
		{text: "Made,today\na,b\nx,y\n", messages: `"Made", "today"; if...--header-line 2`, options: Options{Key: "a"}},
		{text: "#id,name\n1,x\n", table: "#id name: 1 'x'"},
		{text: "#,name\n1,x\n", table: "# name: 1 'x'"},
		{text: "# of parts,name\n1,x\n", table: "# of parts name: 1 'x'"},
		{text: "name,n\n\nbolt,1\nnut,2.5\n", table: parts},
		{text: ",a\nx,1\ny,2\n", table: " a: 'x' 1; 'y' 2"},
		{text: "land,2020,2021\nx,1,2\n", table: "land 2020 2021: 'x' 1 2"},
		{text: "bolt,1\nnut,2.5\n", messages: `1: the header has the number "1"...--header-line 1...--columns`},
		{text: "Ada,1815\nAlan,1912\n", messages: `"1815"`},
		{text: "bolt,1\nnut,2.5\n", table: parts, options: Options{Columns: []string{"name", "n"}}},
		{text: "x,x\nbolt,1\nnut,2.5\n", table: parts, options: Options{Columns: []string{"name", "n"}, HeaderLine: 1}},
		{text: "bolt,1\n", messages: "column 2, which --columns", options: Options{Columns: []string{"name"}}},
		{text: "a,b,a \nx,y,z\n", messages: `1: columns 1 and 3 are both named "a"`},
		{text: "a,,c\n1,2,3\n", messages: `2: "2" is in column 2, which has no name`},
		{text: "a,b\nx,y\n\np,q,r\ns,t\n", messages: `4: "r" is in column 3`},
		{text: "a,b\nx,y,z\n", messages: `2: "z" is in column 3`},
		{text: "a,b,c\nx,1,y\nz\nw,2\n", table: "a b c: 'x' 1 'y'; 'z' null ''; 'w' 2 ''", messages: `3: the row ends before the column "b"...2)`},
		{text: body + "Total,3.5\n", table: parts + "; 'Total' 3.5", messages: "4:...--last-line 3"},
		{text: body + ",\nSource: us,\n", table: parts + "; 'Source: us' null", messages: "5:...--last-line 4"},
		{text: "a,b\nx,y\na,b\n", table: "a b: 'x' 'y'; 'a' 'b'", messages: "3: the row repeats the header"},
	})
}

func TestTypes(t *testing.T) {
	run(t, []example{
		{text: "zip,n,x,e\n01234,9007199254740993,-1.5E+3,\n98765,,0,\n", table: "zip n x e: '01234' 9007199254740993 -1.5E+3 ''; '98765' null 0 ''"},
		{text: "a,b,c,d\nTRUE,0x1F,NaN,1_0\n", table: "a b c d: 'TRUE' '0x1F' 'NaN' '1_0'"},
		{text: "a,b\n1,2\n3,4\n", table: "a b: '1' 2; '3' 4", options: Options{Text: []string{"A"}}},
		{text: "a,b\n1,02\n", table: "a b: '1' 2", options: Options{Text: []string{"*"}, Number: []string{"b"}}},
		{text: "a,b\n1,02\n", table: "a b: '1' 2", options: Options{Text: []string{"a"}, Number: []string{"*"}}},
		{text: "a,b\n1,2\n", messages: "both text and numbers", options: Options{Text: []string{"a"}, Number: []string{"a"}}},
		{text: "a,b\n1,2\n", messages: `--text names "c", but the columns are "a", "b"`, options: Options{Text: []string{"c"}}},
		{text: "n\n1\n+2\n", table: "n: '1'; '+2'", messages: `3: the column "n" is text because of "+2"...--number n`},
		{text: "n\n007\n +2 \n.5\n3.\n−4\n", table: "n: 7; 2; 0.5; 3; -4", options: Options{Number: []string{"n"}}},
		{text: "n\n1\nx\n", messages: `3: "x" in the column "n" is no number`, options: Options{Number: []string{"n"}}},
		{text: "n\n1\nN/A\n2\n", table: "n: '1'; 'N/A'; '2'", messages: "3:...--null 'N/A'"},
		{text: "n,a\n1,N/A\nN/A,x\n", table: "n a: 1 null; null 'x'", options: Options{Null: []string{"N/A"}}},
		{text: "a;n\nx;1,5\n", table: "a n: 'x' '1,5'", messages: `2: the column "n" is text because of "1,5"; it is numbers with --decimal-comma,`},
		{text: "a;n\nx;-1,5e3\ny;2\n", table: "a n: 'x' -1.5e3; 'y' 2", options: Options{DecimalComma: true}},
		{text: "a;n\nx;1.5\n", table: "a n: 'x' '1.5'", messages: "decimal points", options: Options{DecimalComma: true}},
		{text: "a,n\nx,\"1,234\"\n", table: "a n: 'x' '1,234'", messages: "--decimal-comma or with --thousands ','"},
		{text: "a,n\nx,\"1,234\"\n", messages: "--decimal-comma or with", options: Options{Number: []string{"n"}}},
		{text: "a;n\nx;1.234,5\n", table: "a n: 'x' '1.234,5'", messages: "--decimal-comma and --thousands '.'"},
		{text: "a;n\nx;1.234\n", table: "a n: 'x' 1.234", messages: `2: the point of "1.234"`},
		{text: "a;n\nx;1.234\ny;1.5\n", table: "a n: 'x' 1.234; 'y' 1.5"},
		{text: "a;n\n1,5;1.234\n", messages: `2: the point of "1.234"`},
		{text: "a;n\n1,5;1.234\n", table: "a n: 1.5 1234", options: Options{DecimalComma: true, Thousands: '.'}},
	})
}

func TestThousands(t *testing.T) {
	for cell, want := range map[string]string{
		"1,234": "1234", "-12,345,678.9": "-12345678.9", "12,34,567": "1234567", "1234": "1234",
		"1,23": "", "1,2345": "", "1234,567": "", "0,123": "", ",123": "", "1,234,": "", "1,234,56": "", "1,234,56,789": "", "1.234,567": "",
	} {
		if got, _ := (notation{thousands: ','}).read(cell); got != want {
			t.Errorf("%s is %q, want %q", cell, got, want)
		}
	}
	if got, _ := (notation{comma: true, thousands: ' '}).read("1\u00a0234\u202f567,5"); got != "1234567.5" {
		t.Errorf("no-break spaces give %q", got)
	}
}

func TestKeys(t *testing.T) {
	id := Options{Key: "id"}
	run(t, []example{
		{text: "n,ID\n1,007\n2,7\n", table: "n ID: 007= 1 '007'; 7= 2 '7'", options: id},
		{text: "id,note\na,\"x\ny\"\n\nb,z\na,w\n", messages: `6: the key "a" is on line 2 and again on line 6`, options: id},
		{text: "sep=,\nid,note\n,x\n", messages: "3: the row has no key", options: id},
		{text: "code,note\n", messages: `1: --key names "id"`, options: id},
	})
}

func TestPastTheSample(t *testing.T) {
	text := "a;n\n" + strings.Repeat("\"x\ny\";1\n", sampleSize/8+1) + "z;01\n"
	if table, messages := show(text, false, Options{}); !strings.HasSuffix(table, "'x\ny' '1'; 'z' '01'") || messages != "" {
		t.Errorf("got ...%s and %s", table[max(len(table)-40, 0):], messages)
	}
}

// What encoding/csv writes is read back with no option, or gets a message.
func TestWrittenTables(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("aé,;|\t\"\n# ")), 0, 5, -1)
	rapid.Check(t, func(t *rapid.T) {
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t")).Draw(t, "delimiter"), rapid.Bool().Draw(t, "crlf")
		names := []string{"a", "b", "c", "d"}[:rapid.IntRange(2, 4).Draw(t, "columns")]
		rows := rapid.SliceOfN(rapid.SliceOfN(cell, len(names), len(names)), 0, 6).Draw(t, "rows")
		if err := w.WriteAll(append([][]string{names}, rows...)); err != nil {
			t.Fatal(err)
		}
		var records []string
		for _, r := range rows {
			if !isBlank(strings.Join(r, "")) {
				records = append(records, "'"+strings.Join(r, "' '")+"'")
			}
		}
		want := strings.Join(names, " ") + ": " + strings.Join(records, "; ")
		if got, messages := show(text.String(), false, Options{}); got != want {
			t.Fatalf("%q gives %q and %s", &text, got, messages)
		}
	})
}

func FuzzRead(f *testing.F) {
	for n, text := range []string{"a,b\n1,\"x\ny\"\n", "sep=;\nT\n\na;b\n1.234,5;x\r", "a\tb\n\"x\" y\t1\n", "a, b\n1, \"2\"\n", "n\n1,5\n"} {
		f.Add(text, uint8(37*n))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		options := Options{DecimalComma: choice&1 != 0, NoQuotes: choice&2 != 0, HeaderLine: int(choice >> 6), Thousands: rune(choice&4) * ' ' / 4}
		if choice&8 != 0 {
			options.Key = "a"
		}
		if choice&16 != 0 {
			options.Number = []string{"*"}
		}
		table, err := Read([]byte(text), choice&32 != 0, options, message.Fields)
		if err != nil {
			if located, ok := errors.AsType[*Error](err); !ok || located.Line < 1 {
				t.Fatalf("%v has no line", err)
			}
			return
		}
		if len(slices.Compact(slices.Sorted(slices.Values(table.Names)))) != len(table.Names) {
			t.Fatalf("the names are %q", table.Names)
		}
		for record := range table.Records {
			if len(record.Cells) != len(table.Names) || (record.Key == "") != (options.Key == "") {
				t.Fatal(record, table.Names)
			}
			for _, c := range record.Cells {
				if _, err := strconv.ParseFloat(c.Text, 64); c.Type == Number && (!json.Valid([]byte(c.Text)) || errors.Is(err, strconv.ErrSyntax)) {
					t.Fatalf("%q is a number", c.Text)
				}
			}
		}
	})
}
