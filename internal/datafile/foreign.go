package datafile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/headroom/headroom/internal/image"
)

const (
	unpack  = ", and only gzip is read: unpack it first"
	export  = ", which is not read: save or export the table as CSV"
	convert = ", which is not read: convert it to JSON"
)

// refuseBinary names a format that is known by its first bytes.
func refuseBinary(start []byte) error {
	const zip = "PK\x03\x04"
	for _, format := range [...]struct {
		at                 int
		magic, holds, what string
	}{
		{0, image.ImageFormat.Magic, "", "an image or a snapshot, not JSON or a table; 'headroom rom dump' prints an image as JSON"},
		{0, image.SnapshotFormat.Magic, "", "an image or a snapshot, not JSON or a table"},
		{0, gzipMagic, "", "compressed with gzip twice: unpack it once"},
		{0, "\xfd7zXZ\x00", "", "compressed with xz" + unpack},
		{0, "\x5d\x00\x00", "", "compressed with lzma" + unpack},
		{0, "\x28\xb5\x2f\xfd", "", "compressed with zstd" + unpack},
		{0, "BZh", "1AY&SY", "compressed with bzip2" + unpack},
		{0, "\x04\x22\x4d\x18", "", "compressed with lz4" + unpack},
		{0, "\x1f\x9d", "", "compressed with compress (.Z)" + unpack},
		{0, zip, "[Content_Types].xml", "an Excel workbook (xlsx) or another Office file" + export},
		{0, zip, "xl/", "an Excel workbook (xlsx)" + export},
		{0, zip, "opendocument", "an OpenDocument file (ods)" + export},
		{0, zip, "", "a zip archive" + unpack},
		{0, "7z\xbc\xaf\x27\x1c", "", "a 7z archive" + unpack},
		{0, "Rar!\x1a\x07", "", "a RAR archive" + unpack},
		{257, "ustar", "\x00", "a tar archive: take the file out of it"},
		{0, "\xd0\xcf\x11\xe0", "", "an Excel workbook (xls) or another Office file" + export},
		{0, "PAR1\x15", "", "a Parquet file" + export},
		{0, "ARROW1\x00", "", "an Arrow file" + export},
		{0, "SQLite format 3\x00", "", "an SQLite database" + export},
		{0, "%PDF-", "", "a PDF" + export},
		{0, "version https://git-lfs", "", "a Git LFS pointer; run 'git lfs pull'"},
	} {
		if bytes.HasPrefix(start[min(format.at, len(start)):], []byte(format.magic)) && bytes.Contains(start, []byte(format.holds)) {
			return errors.New("the file is " + format.what)
		}
	}
	return nil
}

// refuseMarkup is for the web page or the XML that a download left under the name of a table, and for a paste.
func refuseMarkup(start []byte) error {
	if start = bytes.TrimSpace(start); bytes.HasPrefix(start, []byte("<")) && regexp.MustCompile(`^(?i)<(\?xml|!doctype|html|table)\b`).Match(start) {
		return errors.New("the file is HTML or XML" + export)
	}
	if bytes.HasPrefix(start, []byte("```")) {
		return errors.New("the table is in a Markdown fence: remove the lines with ```")
	}
	return nil
}

// looksLikeJSON reports whether a sample is an array or an object, or the start of one.
func looksLikeJSON(start []byte) bool {
	text := bytes.TrimSpace(start)
	if len(text) == 0 || text[0] != '[' && text[0] != '{' {
		return false
	}
	err := json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage))
	return err == nil || errors.Is(err, io.ErrUnexpectedEOF) && len(text) > sampleSize/4
}

// explain names the format of a text that has turned out to be no JSON. Until
// then its name counts for nothing, since it may hold JSON all the same.
func (r *reading) explain(err error, start []byte) error {
	if errors.Is(err, image.ErrTooLarge) {
		return err
	}
	switch _, extension := SplitName(r.Name); extension {
	case "yaml", "yml":
		return fmt.Errorf("%w; by its name the file is YAML%s", err, convert)
	case "toml", "ini", "xml", "html", "json5", "hjson", "cbor", "msgpack", "bson", "plist":
		return fmt.Errorf("%w; by its name the file is %s%s", err, bytes.ToUpper([]byte(extension)), convert)
	case "br", "xz", "zst", "bz2":
		return fmt.Errorf("%w; by its name the file is compressed (%s)%s", err, extension, unpack)
	}
	const comments = `^(\s*#.*[\r\n])*\s*`
	for _, format := range [...]struct{ pattern, what string }{
		{`^\s*<[?!\pL]`, "XML or HTML" + convert},
		{comments + `(---\s|%YAML|- [\pL"']|[\pL_][\w -]*:(\r?\n| [^,;\t\r\n]*(\r?\n|$)))`, "YAML" + convert},
		{comments + `(\[\[?\pL[\w. -]*\]\]?\s+(#.*\s+)*)?[\w.-]+ = `, "TOML or INI" + convert},
		{`^([^\[{\s/][^\r\n]*[\r\n]+){0,5}?[^\[{\s/][^\r\n{]*\t`, "a table: give " + r.Spell.Set("input-format", string(TSV))},
		{`^([^\[{\s/][^\r\n]*[\r\n]+){0,5}?[^\[{\s/][^\r\n{]*[,;]`, "a table: give " + r.Spell.Set("input-format", string(CSV))},
	} {
		if regexp.MustCompile(format.pattern).Match(start[:min(len(start), 4<<10)]) {
			return fmt.Errorf("%w; the file looks like %s", err, format.what)
		}
	}
	return err
}
