package native

// A routine is machine code that all functions share. The function that emits it says how it is called.
type routine uint8

const (
	enterRoutine routine = iota
	resumeRoutine
	performRoutine
	learnRoutine
	pollRoutine
	redoRoutine
	bailRoutine
	refuseRoutine
	suspendRoutine
	returnRoutine

	toFloatRoutine
	toIntRoutine
	truncateRoutine
	numberRoutine
	moduloRoutine
	strictEqualRoutine
	looseEqualRoutine
	orderRoutine
	truthRoutine
	typeOfRoutine
	instanceOfRoutine

	widenRoutine
	storeRoutine
	takeHeadRoutine
	addDeadRoutine
	allocRoutine
	objectRoutine
	arrayRoutine
	frameRoutine
	copyFrameRoutine
	closureRoutine
	thisRoutine

	objectHeadRoutine
	getRoutine
	getOwnRoutine
	getInheritedRoutine
	getInheritedAnyRoutine
	getEntryRoutine
	hasRoutine
	hasOwnRoutine
	putRoutine
	putKeyedRoutine
	defineRoutine
	putEntryRoutine
	dictionaryRoutine
	lookUpRoutine
	tableRoutine

	chunkRoutine
	elementRoutine
	setElementRoutine
	pushRoutine
	popRoutine
	viewRoutine
	textRoutine
	unitRoutine
	lengthRoutine
	iterableRoutine

	frameHeadRoutine
	variableRoutine
	globalRoutine
	calleeRoutine
	routineCount
)

var routineBodies = [routineCount]func(*emitter){
	enterRoutine: (*emitter).emitEnter, resumeRoutine: (*emitter).emitResume, returnRoutine: (*emitter).emitReturn,
	performRoutine: func(e *emitter) { e.emitVisit(Perform, true) },
	learnRoutine:   func(e *emitter) { e.emitVisit(Learn, true) },
	pollRoutine:    func(e *emitter) { e.emitVisit(Poll, true) },
	redoRoutine:    func(e *emitter) { e.emitVisit(Perform, false) },
	bailRoutine:    func(e *emitter) { e.emitBail(Bail) },
	suspendRoutine: func(e *emitter) { e.emitBail(Suspend) },
	hasRoutine:     func(e *emitter) { e.emitHas(false) },
	hasOwnRoutine:  func(e *emitter) { e.emitHas(true) },
	refuseRoutine:  func(e *emitter) { e.emitBail(Refuse) },

	toFloatRoutine: (*emitter).emitToFloat, toIntRoutine: (*emitter).emitToInt, truncateRoutine: (*emitter).emitTruncate,
	numberRoutine: (*emitter).emitNumber, moduloRoutine: (*emitter).emitModulo,
	strictEqualRoutine: (*emitter).emitStrictEqual, looseEqualRoutine: (*emitter).emitLooseEqual, orderRoutine: (*emitter).emitOrder,
	truthRoutine: (*emitter).emitTruth, typeOfRoutine: (*emitter).emitTypeOf, instanceOfRoutine: (*emitter).emitInstanceOf,

	widenRoutine: (*emitter).emitWiden, storeRoutine: (*emitter).emitStore,
	takeHeadRoutine: (*emitter).emitTakeHead, addDeadRoutine: (*emitter).emitAddDead, allocRoutine: (*emitter).emitAlloc,
	objectRoutine: (*emitter).emitObject, arrayRoutine: (*emitter).emitArray, frameRoutine: (*emitter).emitFrame,
	copyFrameRoutine: (*emitter).emitCopyFrame, closureRoutine: (*emitter).emitClosure, thisRoutine: (*emitter).emitThis,

	objectHeadRoutine:      (*emitter).emitObjectHead,
	getRoutine:             func(e *emitter) { e.emitGet(0, types()) },
	getOwnRoutine:          func(e *emitter) { e.emitGet(Own, types()) },
	getInheritedRoutine:    func(e *emitter) { e.emitGet(Inherited, notPlain) },
	getInheritedAnyRoutine: func(e *emitter) { e.emitGet(Inherited, types()) },
	putRoutine:             func(e *emitter) { e.emitPut(e.Sets, true) },
	putKeyedRoutine:        func(e *emitter) { e.emitPut(e.Sets, false) },
	defineRoutine:          func(e *emitter) { e.emitPut(e.Defines, true) },
	getEntryRoutine:        (*emitter).emitGetEntry, putEntryRoutine: (*emitter).emitPutEntry,
	dictionaryRoutine: (*emitter).emitDictionary, lookUpRoutine: (*emitter).emitLookUp, tableRoutine: (*emitter).emitTable,

	chunkRoutine: (*emitter).emitChunk, elementRoutine: (*emitter).emitElement, setElementRoutine: (*emitter).emitSetElement,
	pushRoutine: (*emitter).emitPush, popRoutine: (*emitter).emitPop, viewRoutine: (*emitter).emitView,
	textRoutine: (*emitter).emitText, unitRoutine: (*emitter).emitUnit, lengthRoutine: (*emitter).emitLength,
	iterableRoutine: (*emitter).emitIterable,

	frameHeadRoutine: (*emitter).emitFrameHead, variableRoutine: (*emitter).emitVariable, globalRoutine: (*emitter).emitGlobal,
	calleeRoutine: (*emitter).emitCallee,
}
