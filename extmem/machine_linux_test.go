package extmem

import (
	"testing"
	"testing/fstest"
)

func TestAContainersLimitBoundsTheDefault(t *testing.T) {
	for name, c := range map[string]struct {
		groups string
		limits map[string]string
		want   int64
	}{
		"no groups":             {want: 9000},
		"no limit":              {"0::/a\n", map[string]string{"a/memory.max": "max\n"}, 9000},
		"its own namespace":     {"0::/\n", map[string]string{"memory.max": "512\n"}, 512},
		"a tighter parent":      {"0::/a/b\n", map[string]string{"a/b/memory.max": "800\n", "a/memory.max": "700\n"}, 700},
		"version 1":             {"5:cpu:/c\n4:memory:/a\n0::/\n", map[string]string{"memory/a/memory.limit_in_bytes": "600\n"}, 600},
		"the host's path in it": {"4:memory:/docker/1f\n", map[string]string{"memory/memory.limit_in_bytes": "300\n"}, 300},
		"above the machine":     {"4:memory:/\n", map[string]string{"memory/memory.limit_in_bytes": "9223372036854771712\n"}, 9000},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}}
		for path, limit := range c.limits {
			root["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(limit)}
		}
		if got := limitedMemory(root, 9000); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}
