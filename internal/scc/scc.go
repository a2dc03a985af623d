// Package scc finds the strong components of a directed graph (Tarjan, 1972).
package scc

// Words is the scratch space that Components needs for each vertex.
const Words = 4

// Components fills of with the component of each vertex, such that no arc leads to a higher one,
// and returns their number. The scratch space is all 0.
func Components(offsets []int64, targets, of, scratch []uint32) (count int) {
	const done = ^uint32(0)
	n := len(of)
	// While a vertex is open, of has its place on the stack from 1, and low the least that it reaches.
	low := scratch[:n]
	read := scratch[n : 2*n]
	path := scratch[2*n : 2*n]
	stack := scratch[3*n : 3*n]
	enter := func(v uint32) {
		path, stack = append(path, v), append(stack, v)
		of[v], low[v] = uint32(len(stack)), uint32(len(stack))
	}
	for root := range uint32(n) {
		if low[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			if at := offsets[v] + int64(read[v]); at < offsets[v+1] {
				if t := targets[at]; low[t] == 0 {
					enter(t)
				} else {
					low[v] = min(low[v], low[t])
					read[v]++
				}
				continue
			}
			path = path[:len(path)-1]
			if low[v] == of[v] {
				rest := stack[:of[v]-1]
				for _, u := range stack[len(rest):] {
					of[u], low[u] = uint32(count), done
				}
				stack = rest
				count++
			}
		}
	}
	return count
}
