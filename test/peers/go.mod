module github.com/headroom/headroom/test/peers

go 1.26.0

require (
	github.com/bits-and-blooms/bitset v1.30.0
	github.com/headroom/headroom v0.0.0
	modernc.org/memory v1.13.2
)

require (
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/text v0.44.0 // indirect
)

replace github.com/headroom/headroom => ../..
