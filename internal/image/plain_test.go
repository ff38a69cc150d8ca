package image

import (
	"os"
	"slices"
	"testing"

	"github.com/headroom/headroom/models"
)

func TestTheQuickPathAcceptsNothingThatCheckHeadRefuses(t *testing.T) {
	t.Run("small", compareVerifiers[models.Small])
	t.Run("large", compareVerifiers[models.Large])
}

// compareVerifiers judges whole images, since the fast path leaves an object's shape to its own turn.
func compareVerifiers[M models.Model](t *testing.T) {
	sound, err := os.ReadFile("../../testdata/formats/v1/" + models.LimitsOf[M]().Name + ".rom")
	if err != nil {
		t.Fatal(err)
	}
	verdicts := map[bool]int{}
	for at := HeaderSize; at < len(sound); at++ {
		changes := []byte{0, 0xff, sound[at] + 1, sound[at] - 1, sound[at] - 4}
		for bit := range 8 {
			changes = append(changes, sound[at]^1<<bit)
		}
		if testing.Short() {
			changes = changes[at%len(changes):][:1]
		}
		for _, changed := range changes {
			data := slices.Clone(sound)
			data[at] = changed
			im, err := parse(data)
			if err != nil {
				t.Fatal(err)
			}
			v := newVerifier[M](im, nil)
			var slow error
			for n := 0; n < len(v.own.Heads) && slow == nil; n++ {
				slow = v.checkHead(&v.own.Heads[n])
			}
			quick := newVerifier[M](im, nil).checkHeads(0, len(v.own.Heads))
			if verdicts[slow == nil]++; (quick == nil) != (slow == nil) {
				t.Fatalf("with %#x at %d: the fast path says %v, and checkHead says %v", changed, at, quick, slow)
			}
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("accepted or not: %v", verdicts)
	}
}
