package host

import "github.com/headroom/headroom/vm/internal/js"

// The constants that the embedding API needs. They are declared here since they are part of the engine.
var (
	NameCause   = js.Name("cause")
	NameMessage = js.Name("message")
	NameDone    = js.Name("done")
	NameValue   = js.Name("value")
	NameReturn  = js.Name("return")
	NameToJSON  = js.Name("toJSON")

	ParseJSON  = js.Intrinsic("JSON.parse")
	Stringify  = js.Intrinsic("JSON.stringify")
	Date       = js.Intrinsic("Date")
	GetTime    = js.Intrinsic("Date.prototype.getTime")
	Uint8Array = js.Intrinsic("Uint8Array")

	// ErrorPrototypes has those of the language's errors, by name.
	ErrorPrototypes = map[string]js.Const{
		"Error": js.ErrorPrototype, "TypeError": js.TypeErrorPrototype, "RangeError": js.RangeErrorPrototype,
		"ReferenceError": js.ReferenceErrorPrototype, "SyntaxError": js.SyntaxErrorPrototype,
		"EvalError": js.Intrinsic("EvalError.prototype"), "URIError": js.Intrinsic("URIError.prototype"),
		"AggregateError": js.Intrinsic("AggregateError.prototype"),
	}

	// Prototypes has a table of the prototypes of live objects.
	Prototypes = js.NewRoot("prototypes of Go types")
	// Flights has a table of the promises of asynchronous calls.
	Flights = js.NewRoot("host calls in flight")
)
