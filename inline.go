package headroom

import (
	_ "github.com/bits-and-blooms/bitset" // for its bodies

	_ "github.com/headroom/headroom/internal/bittree" // for its bodies
	"github.com/headroom/headroom/models"
)

// Go compiles generic code in the package that names its type arguments, and
// can inline there only what that package's own imports define or have inlined.
// Naming both models here, with the leaf packages imported, hands their bodies
// on to the user's package. Without it the quick paths are full of calls.
var _, _ = New[models.Small], New[models.Large]
