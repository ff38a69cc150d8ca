package core

import (
	_ "github.com/bits-and-blooms/bitset" // for its bodies

	_ "github.com/headroom/headroom/internal/bittree" // for its bodies
	"github.com/headroom/headroom/models"
)

// Go compiles generic code in each package that names its type arguments, and
// the linker keeps any one of the copies. A copy can inline only what that
// package's own imports define or have inlined. Naming both models here, with the
// leaf packages imported, hands their bodies on to every importer; the root
// package does the same for its users. Without it the fast paths are full of calls.
var _, _ = New[models.Small], New[models.Large]
