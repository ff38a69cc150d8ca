package jsondata_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/internal/core"
	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/imagedata"
	. "github.com/headroom/headroom/internal/jsondata" //nolint:revive // The tests need packages that import it.
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/rom"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// writeFrom writes the root of an image, through a memory.
func writeFrom[M models.Model](w io.Writer, im *image.Image, style Style) error {
	m := must(headroom.New[M](headroom.Options{Budget: headroom.MinBudget, User: (*rom.Image)(im)}))
	defer m.Close()
	return Write(w, must(storage.Attach((*core.Memory[M])(m), nil)), im.Info().Root, style)
}

// build returns the image of a text.
func build[M models.Model](text io.Reader) (*image.Image, Warnings, error) {
	builder := imagedata.NewBuilder(models.LimitsOf[M](), false)
	warnings, err := Read(builder, text)
	if err != nil {
		return nil, warnings, err
	}
	return must(image.FromBytes(must(builder.Finish()))), warnings, nil
}

// roundTrip returns a text as it comes back out of an image, which a memory and a reader must agree on.
func roundTrip[M models.Model](t *testing.T, text io.Reader) (string, Warnings, error) {
	t.Helper()
	im, warnings, err := build[M](text)
	if err != nil {
		return "", warnings, err
	}
	var out strings.Builder
	var walk plain.Walk
	must(0, writeFrom[M](&out, im, Compact))
	walk.Reset(imagedata.ReaderOf(im))
	if read := string(must(Append(nil, &walk, im.Info().Root))); read+"\n" != out.String() {
		t.Fatalf("a reader finds %.200s, and a memory %.200s", read, out.String())
	}
	return strings.TrimSuffix(out.String(), "\n"), warnings, nil
}

func list(n int, item func(n int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, ",")
}

func inUTF16(text string, order binary.ByteOrder) string {
	return string(must(binary.Append(nil, order, utf16.Encode([]rune(text)))))
}

// samples are texts, and what each comes back as if that is not itself.
var samples = [][2]string{
	{`null`}, {`[true,false,[],{},[[{}]]]`}, {`""`},
	{" {\r\n\t\"a\" : [ 1 , 2 ]\r}\n", `{"a":[1,2]}`},
	{"\ufeff[\"é\"]", `["é"]`},
	{inUTF16("\ufeff[\"日本😀\"]", binary.LittleEndian), `["日本😀"]`},
	{inUTF16(`{"name":"é"}`, binary.BigEndian), `{"name":"é"}`},
	{`{"":1,"__proto__":{"x":2},"01":3,"-0":4,"4294967295":5,"length":6,"\u0000":7,"\ud800":8}`},
	{`{"b":1,"4294967294":2,"200000000":3,"10":4,"0":5}`, `{"0":5,"10":4,"200000000":3,"4294967294":2,"b":1}`},
	{`["\u0000","a\u0000b","\"\\\b\f\n\r\t\u001f","\udc00\ud800","x\udfffy","` + "\x7f\ufffd\u2028" + `"]`},
	{`["\/\u00E9\ud83d\ude00"]`, `["/é😀"]`},
	{`[0,-0,-1,0.1,-1.5,134217727,134217728,-134217729,2147483648,0.000001,1e-07,5e-324,0.30000000000000004]`},
	{`[1.0,1E2,1e+2,150e-1,-0.0,0e99999999999999999999]`, `[1,100,100,15,-0,0]`},
	{`[9007199254740992,9007199254740993,-9007199254740993,18446744073709551616,99999999999999991611392]`},
	{`[12345678901234567890.0,1e23,-1.5e30,9007199254740993.5]`, `[12345678901234567890,1e+23,-1.5e+30,9007199254740994]`},
	{`1e400`, "1" + strings.Repeat("0", 400)},
	{strings.Repeat("9", MaxNumber)},
	{"{" + list(400, func(n int) string { return fmt.Sprintf(`"key%d":%d`, n, n) }) + "}"},
}

func TestRoundTrip(t *testing.T) {
	for _, sample := range samples {
		text, want := sample[0], sample[1]
		if want == "" {
			want = text
		}
		for name, trip := range map[string]func(*testing.T, io.Reader) (string, Warnings, error){"small": roundTrip[models.Small], "large": roundTrip[models.Large]} {
			for _, source := range []io.Reader{strings.NewReader(text), iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(text)))} {
				if got, doc, err := trip(t, source); got != want || err != nil || len(doc.First) > 0 {
					t.Errorf("%s: %.200s gives %.200s, %v, %v", name, text, got, err, doc.First)
				}
			}
		}
	}
}

func TestTextsLongerThanTheWindow(t *testing.T) {
	for _, text := range []string{
		`["` + strings.Repeat(`é\n😀abc`, ReadSize) + `"]`,
		strings.Repeat(`{"a":[`, MaxDepth/2) + strings.Repeat("]}", MaxDepth/2),
		"[" + list(30_000, func(n int) string { return fmt.Sprintf(`"text %d",%d.5`, n, n) }) + "]",
	} {
		if got, _, err := roundTrip[models.Large](t, strings.NewReader(text)); got != text || err != nil {
			t.Errorf("%.40s gives %.40s, %v", text, got, err)
		}
	}
}

func TestNumberTypes(t *testing.T) {
	for text, want := range map[string]models.Type{
		"-5": models.TypeInt, "1e3": models.TypeInt, "-0": models.TypeDouble, "1e22": models.TypeDouble,
		"9007199254740992": models.TypeDouble, "9007199254740994": models.TypeDouble, "9007199254740993.5": models.TypeDouble,
		"9007199254740993": models.TypeBigInt, "9007199254740993.0": models.TypeBigInt, "6.02e23": models.TypeDouble, "100000000000000000000000": models.TypeBigInt, "1e400": models.TypeBigInt,
	} {
		im, _, err := build[models.Large](strings.NewReader(text))
		if got := must(im, err).Info().Root.Type(); got != want {
			t.Errorf("%s is of the type %v, want %v", text, got, want)
		}
	}
}

// mistakes are bad texts, with the place and a part of the message for each.
var mistakes = [][3]string{
	{"", "1:1", "empty"},
	{" \n", "2:1", "empty"},
	{"[1,2,]", "1:6", "trailing comma"},
	{"{\r\n\"a\":1,\r\n}", "3:1", "trailing comma"},
	{"[\r1,\r// note\r2]", "3:1", "no comments"},
	{"{} /* note */", "1:4", "no comments"},
	{"{'a':1}", "1:2", "single quotes"},
	{"```json\n1\n```", "1:1", "Markdown"},
	{"{“a”:1}", "1:2", "straight"},
	{"{name:1}", "1:2", `a key in double quotes, but found "name"`},
	{"{\"a\":1}\n{\"a\":2}\n", "2:1", "JSON Lines"},
	{"[\"caf\xe9 au lait\"]", "1:6", "legacy code page"},
	{"[\"caf\xc3", "1:6", "middle of a character"},
	{"\"\xed\xa0\x80\"", "1:2", `\ud800`},
	{`["日本語😀" 1]`, "1:9", "expected ',' or ']'"},
	{inUTF16("\ufeff[\"😀\",\r\n x]", binary.LittleEndian), "2:2", `"x"`},
	{inUTF16("\ufeff[1]", binary.LittleEndian) + " ", "1:4", "middle of a character"},
	{"\xff\xfe\x00\x001\x00\x00\x00", "1:1", "UTF-32"},
	{`{"a" 1}`, "1:6", "':'"},
	{`{"long key":["long text",1.5`, "1:29", "cut short"},
	{`["abc`, "1:2", "inside the string"},
	{`["abc\`, "1:2", "inside the string"},
	{"\"a\nb\"", "1:3", "line ends"},
	{"\"a\tb\"", "1:3", `\u0009`},
	{`"C:\data"`, "1:4", "Windows path"},
	{`"C:\users"`, "1:4", "four hexadecimal digits"},
	{`"\u+123"`, "1:2", "four hexadecimal digits"},
	{"[NaN]", "1:2", "no NaN"},
	{"-Infinity", "1:2", "no NaN or infinity"},
	{"[True]", "1:2", "lower case"},
	{"[\u00a01]", "1:2", "plain spaces"},
	{"[007]", "1:2", "leading zeros"},
	{".5", "1:1", "starts with a digit"},
	{"1.e3", "1:3", "decimal point"},
	{"1e+", "1:4", "exponent"},
	{"\x00\x00", "1:1", "binary"},
	{"1e5000", "1:1", "limit of 5000"},
	{"-1e99999999999999999999", "1:1", "limit of 5000"},
	{"0." + strings.Repeat("0", MaxNumber-20) + "1e100000", "1:1", "limit of 5000"},
	{strings.Repeat("9", 400) + ".5", "1:1", "too large for a double"},
	{"1,2", "1:2", "the end of the text"},
}

func TestMistakes(t *testing.T) {
	far := [3]string{"[" + strings.Repeat("\"é\",\r\n", ReadSize) + strings.Repeat(`"é",`, ReadSize) + "?", fmt.Sprintf("%d:%d", ReadSize+1, 4*ReadSize+1), "'?'"}
	for _, mistake := range append([][3]string{far}, mistakes...) {
		text, place, part := mistake[0], mistake[1], mistake[2]
		for _, source := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			_, _, err := roundTrip[models.Large](t, source)
			if err == nil || !strings.HasPrefix(err.Error(), place+": ") || !strings.Contains(err.Error(), part) {
				t.Errorf("%.40q gives %v, want %s and %q", text, err, place, part)
			}
		}
	}
}

// endless is a text of one byte over and over.
type endless struct {
	c    byte
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	e.read += len(p)
	return copy(p, bytes.Repeat([]byte{e.c}, len(p))), nil
}

func TestLimitsStopReading(t *testing.T) {
	for c, want := range map[byte]string{'[': "1:10001: arrays and objects nest deeper", '7': "1:1: the number is longer"} {
		source := &endless{c: c}
		if _, _, err := roundTrip[models.Large](t, source); err == nil || !strings.HasPrefix(err.Error(), want) || source.read > 2*ReadSize {
			t.Errorf("endless %c gives %v after %d bytes", c, err, source.read)
		}
	}
	if window, err := SkipSpace(&endless{c: ' '}, 4*ReadSize); !errors.Is(err, ErrTooLong) || window > ReadSize {
		t.Errorf("endless space gives %v and a window of %d bytes", err, window)
	}
}

func TestAFailedReadIsNotTheEnd(t *testing.T) {
	for _, text := range []string{"", "12", "[1,", `"abc`, "{} "} {
		source := io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrClosedPipe))
		if _, _, err := roundTrip[models.Large](t, source); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	got, doc, err := roundTrip[models.Large](t, strings.NewReader(`{"name":["first"],"b":-1e-400,`+"\n"+`"n\u0061me":{"name":3}}`))
	const want = `[1:23: the number "-1e-400" is too small for a double, and becomes 0 2:1: the key "name" is repeated, and only its last value is kept]`
	if got != `{"name":{"name":3},"b":-0}` || fmt.Sprint(doc.First) != want || err != nil {
		t.Errorf("got %s, %v, %v", got, doc.First, err)
	}

	const keys = 256
	members := func(value int) string {
		return list(keys, func(n int) string { return fmt.Sprintf(`"key%d":%d`, n, value) })
	}
	got, doc, err = roundTrip[models.Large](t, strings.NewReader("{"+members(1)+","+members(2)+"}"))
	if got != "{"+members(2)+"}" || len(doc.First) != MaxWarnings || doc.Unlisted != keys-MaxWarnings || err != nil {
		t.Errorf("got %.60s, %d + %d warnings, %v", got, len(doc.First), doc.Unlisted, err)
	}
}

func TestEqualValuesDoNotFillASmallImage(t *testing.T) {
	text := "[" + list(5000, func(int) string {
		return `"a string that is there many times",0.1,123456789012345678901234567890`
	}) + "]"
	if got, _, err := roundTrip[models.Small](t, strings.NewReader(text)); got != text || err != nil {
		t.Errorf("got %.60s, %v", got, err)
	}
}
