package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/rom"
	"github.com/headroom/headroom/vm"
)

// Limits bound what a plug-in can cost. Its VMs together take at most Budget times Parallel.
type Limits struct {
	Budget   int           // bytes for one request's VM
	Body     int64         // bytes of one request
	Timeout  time.Duration // to wait for a turn, and again to run
	Parallel int           // VMs at a time
}

// A Request is live: the plug-in reads and writes this very struct.
type Request struct {
	Method, Path string
	// Reply has the headers of the answer.
	Reply  map[string]string
	header http.Header
}

// Header returns a header of the request.
func (r *Request) Header(name string) string { return r.header.Get(name) }

var exposure = &vm.Exposure{
	Name:     vm.JSONNames,
	ReadOnly: func(m vm.Member) bool { return m.Name == "Method" || m.Name == "Path" },
}

// Host answers a request of JSON with what a plug-in's function handle makes of
// it and of the Request. Each request has a new VM, so none sees what another has done.
type Host struct {
	// Stock is for the plug-in to await. It may take its time, and should watch its context.
	Stock func(ctx context.Context, sku string) (int, error)

	image  *rom.Image
	limits Limits
	turns  chan struct{}
	log    *slog.Logger
}

// NewHost compiles a plug-in and runs its top level, once, into the image that all its VMs share.
func NewHost(ctx context.Context, name, source string, limits Limits, log *slog.Logger) (*Host, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	data, err := vm.Build(ctx, vm.Program{Name: name, Source: source, Preinit: true})
	if err != nil {
		return nil, err
	}
	image, err := rom.FromBytes(data)
	if err != nil {
		return nil, err
	}
	h := &Host{Stock: stockOf, image: image, limits: limits, turns: make(chan struct{}, limits.Parallel), log: log}

	// A plug-in that cannot work fails now, and not at its first request.
	m, err := h.newVM()
	if err != nil {
		return nil, err
	}
	defer m.Close()
	handle, err := m.Global().Get(ctx, "handle")
	if err != nil {
		return nil, err
	}
	if handle.Kind() != vm.Function {
		return nil, fmt.Errorf("%s declares no function handle", name)
	}
	return h, nil
}

func (h *Host) newVM() (*vm.VM, error) {
	return vm.New(vm.Options{Budget: h.limits.Budget, Image: h.image, Disable: vm.Eval})
}

var errBusy = errors.New("all VMs are busy")

func (h *Host) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, h.limits.Body))
	if _, tooLong := errors.AsType[*http.MaxBytesError](err); tooLong {
		http.Error(w, "the request is too long", http.StatusRequestEntityTooLarge)
		return
	}
	if err != nil || !json.Valid(body) {
		http.Error(w, "the request is not JSON", http.StatusBadRequest)
		return
	}
	request := &Request{Method: r.Method, Path: r.URL.Path, Reply: map[string]string{}, header: r.Header}
	answer, err := h.call(r.Context(), body, request)
	if err != nil {
		status, message := explain(err)
		if status >= http.StatusInternalServerError && r.Context().Err() == nil {
			h.log.Error("a request failed", "status", status, "error", err)
		}
		http.Error(w, message, status)
		return
	}
	for name, value := range request.Reply {
		w.Header().Set(name, value)
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(append(answer, '\n')) // If the client has gone, there is nobody to tell.
}

func (h *Host) call(ctx context.Context, body json.RawMessage, request *Request) ([]byte, error) {
	select {
	case h.turns <- struct{}{}:
		defer func() { <-h.turns }()
	case <-time.After(h.limits.Timeout):
		return nil, errBusy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, h.limits.Timeout)
	defer cancel()
	m, err := h.newVM()
	if err != nil {
		return nil, err
	}
	defer m.Close()

	if err := m.Set(ctx, "stock", vm.Async(h.Stock)); err != nil {
		return nil, err
	}
	result, err := m.Global().Invoke(ctx, "handle", body, exposure.Live(request))
	if err != nil {
		return nil, err
	}
	if result, err = result.Await(ctx); err != nil { // handle may be async.
		return nil, err
	}
	return result.JSON(ctx)
}

// stockOf stands for a query of a database.
func stockOf(ctx context.Context, sku string) (int, error) {
	select {
	case <-time.After(time.Millisecond):
		return map[string]int{"tea": 500, "coffee": 200, "cocoa": 20}[sku], nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

// explain says what the client is told. Only a refusal is in the plug-in's own words.
func explain(err error) (status int, message string) {
	thrown, _ := errors.AsType[*vm.Exception](err)
	switch {
	case errors.Is(err, errBusy):
		return http.StatusServiceUnavailable, err.Error()
	case errors.Is(err, context.DeadlineExceeded):
		return http.StatusGatewayTimeout, "the plug-in took too long"
	case errors.Is(err, headroom.ErrOutOfMemory):
		return http.StatusInsufficientStorage, "the plug-in ran out of memory"
	case thrown != nil && thrown.Name == "Refusal":
		return http.StatusUnprocessableEntity, thrown.Message
	}
	return http.StatusInternalServerError, "the plug-in failed"
}
