package extmem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kerfgraph/kerf/extmem"
)

func ExampleRecordSorter() {
	ctx := context.Background()
	ws, err := extmem.NewWorkspace(ctx, extmem.Options{Memory: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer ws.Close()
	if err := sortVisits(ctx, ws); err != nil {
		fmt.Println(err)
	}
	// Output: 1000000 visits, from second 0 to second 999999
}

// sortVisits sorts 16 MB of records in 2 MiB.
func sortVisits(ctx context.Context, ws *extmem.Workspace) error {
	type visit struct {
		second     int64
		user, page uint32
	}
	sorter, err := extmem.NewRecordSorter(ws, 2<<20, func(v visit) int64 { return v.second })
	if err != nil {
		return err
	}
	defer sorter.Close()
	for i := range int64(1e6) {
		if err := sorter.Add(ctx, visit{second: i * 7919 % 1e6, user: uint32(i), page: 7}); err != nil {
			return err
		}
	}
	var first, last visit
	count := 0
	err = sorter.Drain(ctx, func(v visit) error {
		if count == 0 {
			first = v
		}
		last = v
		count++
		return nil
	})
	fmt.Println(count, "visits, from second", first.second, "to second", last.second)
	return err
}
