package builtins

import (
	"bytes"
	"os"
	"testing"

	"github.com/headroom/headroom/internal/image"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := Generate(os.DirFS(".."))
	if err != nil {
		t.Fatal(err)
	}
	for _, embedded := range [][]byte{smallImage, largeImage} {
		if _, err := image.FromBytes(embedded); err != nil {
			t.Errorf("an engine, which VMs trust, does not verify: %v", err)
		}
	}
	for name, embedded := range map[string][]byte{"small.rom": smallImage, "large.rom": largeImage, "fingerprint.txt": []byte(Fingerprint)} {
		if !bytes.Equal(files[name], embedded) {
			t.Errorf("%s is out of date: run go generate ./vm/...", name)
		}
	}
}
