// Plugins serves a JavaScript plug-in over HTTP on the loopback address, with a
// new VM for each request.
//
//	plugins [-port 8080]
//	curl -d '{"items": [{"sku": "tea", "count": 12}]}' http://127.0.0.1:8080/
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"time"
)

//go:embed quote.js
var quote string

func main() {
	port := flag.Int("port", 8080, "the port on 127.0.0.1, or 0 for any that is free")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, *port)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// run serves until ctx ends, and then finishes the requests that are under way.
func run(ctx context.Context, out io.Writer, port int) error {
	limits := Limits{Budget: 1 << 20, Body: 64 << 10, Timeout: time.Second, Parallel: runtime.GOMAXPROCS(0)}
	host, err := NewHost(ctx, "quote.js", quote, limits, slog.Default())
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "listening on http://%s/\n", listener.Addr())

	routes := http.NewServeMux()
	routes.Handle("POST /{$}", host)
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 20 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx))
	}
}
