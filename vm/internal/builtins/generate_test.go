package builtins

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"unicode"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/vm/internal/fingerprint"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := Generate()
	if err != nil {
		t.Fatal(err)
	}
	for _, embedded := range [][]byte{smallImage, largeImage} {
		if _, err := image.FromBytes(embedded); err != nil {
			t.Errorf("an engine, which VMs trust, does not verify: %v", err)
		}
	}
	for name, embedded := range map[string][]byte{"small.rom": smallImage, "large.rom": largeImage} {
		if !bytes.Equal(files[name], embedded) {
			t.Errorf("%s is out of date: run go generate ./vm/...", name)
		}
	}
}

func TestFingerprintIsCurrent(t *testing.T) {
	hash, err := fingerprint.OfEngine(os.DirFS("../../.."))
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(Fingerprint, hash+" "+unicode.Version) {
		t.Error("fingerprint.txt is out of date: run go generate ./vm/...")
	}
}
