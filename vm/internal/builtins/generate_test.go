package builtins

import (
	"bytes"
	"os"
	"testing"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := Generate(os.DirFS(".."))
	if err != nil {
		t.Fatal(err)
	}
	for name, embedded := range map[string][]byte{"small.rom": smallImage, "large.rom": largeImage, "fingerprint.txt": []byte(Fingerprint)} {
		if !bytes.Equal(files[name], embedded) {
			t.Errorf("%s is out of date: run go generate ./vm/...", name)
		}
	}
}
