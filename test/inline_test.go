package test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A function that is inlined everywhere has no symbol. See internal/core/inline.go.
func TestFastPathsAreInlinedScript(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	program := filepath.Join(t.TempDir(), "headroom.exe")
	if out, err := exec.Command("go", "build", "-o", program, "../tools/headroom").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	symbols, err := exec.Command("go", "tool", "nm", program).Output()
	if err != nil || !strings.Contains(string(symbols), ".AllocBytes") {
		t.Fatalf("no symbols of the allocator: %v", err)
	}
	for _, name := range []string{"(*Tree).TakeFromLeaf", "(*Tree).AddToLeaf", "region.BlockIndex",
		// The interpreter inlines these only while it is under the compiler's limit on size.
		"js.(*VM).canEnter", "js.(*VM).constantID", "js.survives", "js.partOf[go.shape.uint32]"} {
		if strings.Contains(string(symbols), name+"\n") {
			t.Errorf("%s is called somewhere, not inlined", name)
		}
	}
}
