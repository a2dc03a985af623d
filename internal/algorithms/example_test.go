package algorithms_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/kerfgraph/kerf/internal/algorithms/mincut"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/extmem"
)

func Example() {
	ctx := context.Background()
	ws, err := extmem.NewWorkspace(ctx, extmem.Options{Memory: 256 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer ws.Close()

	ring := strings.NewReader("a b\nb c\nc d\nd a\n")
	g, _, err := formats.Read(ctx, ws, "-", formats.Options{Stdin: ring})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()

	// The labels of the result stay valid until the arena is freed, or the workspace closed.
	cut, err := mincut.Run(ctx, ws, ws.NewArena(), g, mincut.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(cut.Cut, cut.Sides)
	// Output: 2 [3 1]
}
