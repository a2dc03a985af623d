package cli

import (
	"fmt"
	"os"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/bucket"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// commonFlags are those of every command.
type commonFlags struct {
	// job, if set, is all that the command does with its graph.
	job *kerf.Job

	output, memory, threads, tmp, format string
	seed                                 seedFlag
	json, quiet, timings                 bool
	logFormat                            logFormat
	// fatalCodes are those of --fail-on-warning.
	fatalCodes codesFlag
	// keep is where to save the graph, for a command that may.
	keep    string
	mayKeep bool
	// writesCSV is set before the graph is read if some output is such a file.
	writesCSV bool
	// command is the one that runs.
	command *cobra.Command
	// inputs are the paths that the command reads.
	inputs []namedInput
	// nodeColumns are those of the tables of nodes that stand in place of a path.
	nodeColumns []string
	// files, if set, replace the system's, so that a test can make them fail.
	files extmem.FS
	// buckets has the settings of the command's URLs.
	buckets *bucket.Client

	// failed lets one failure be told. answered is set once a summary stands where its JSON would go.
	failed   sync.Once
	answered atomic.Bool
	// keptCheckpoint is the directory of one that outlasts the command.
	keptCheckpoint atomic.Pointer[string]
}

func (c *commonFlags) register(f *pflag.FlagSet) {
	f.StringVarP(&c.output, "output", "o", "", "write the result to `PATH`; - is standard output")
	f.BoolVar(&c.json, "json", false, "print one JSON object instead of the summary, or for a failure")
	f.StringVar(&c.memory, "memory", "", "keep peak memory under `SIZE`, such as 512MiB or 2G (default $KERF_MEMORY, or 3/4 of the machine's)")
	f.StringVar(&c.threads, "threads", "", "use at most `N` threads (default $KERF_THREADS, or all cores)")
	f.Var(&c.seed, "seed", "seed of the random choices")
	f.StringVar(&c.tmp, "tmp", "", "keep scratch files in `DIR` (default $KERF_TMP, or a temporary directory on disk)")
	f.BoolVarP(&c.quiet, "quiet", "q", false, "print only results, warnings and errors")
	f.StringVar(&c.format, "format", "", "read the graph as `NAME`: "+formats.Names()+" (default: detect)")
	f.BoolVar(&c.timings, "timings", false, "show the time and the bytes read and written of each phase")
	c.logFormat = logText
	f.Var(&c.logFormat, "log-format", "write progress, warnings and errors as `NAME`: text, or json for an object on each line")
	f.Var(&c.fatalCodes, "fail-on-warning", "fail at a warning, before any output or store changes; name some `CODES` like =best-effort,time-limit or =all,-uneven-pieces")
	f.Lookup("fail-on-warning").NoOptDefVal = allCodes
}

// setting returns a flag's value or else its variable's, and which it was.
func setting(value, flag, variable string) (text, origin string) {
	if value != "" {
		return value, flag
	}
	return os.Getenv(variable), variable
}

func (c *commonFlags) resources() (o extmem.Options, err error) {
	if text, origin := setting(c.memory, "--memory", "KERF_MEMORY"); text != "" {
		if o.Memory, err = units.ParseSize(text); err != nil {
			return o, fmt.Errorf("%s: %w", origin, err)
		}
	}
	if text, origin := setting(c.threads, "--threads", "KERF_THREADS"); text != "" {
		if o.Threads, err = strconv.Atoi(text); err != nil || o.Threads < 0 {
			return o, fmt.Errorf("%s: %q is not a number of threads; give 1 or more, or 0 for all cores", origin, text)
		}
	}
	o.TempDir, _ = setting(c.tmp, "--tmp", "KERF_TMP")
	o.FS = c.files
	o.Buckets = c.buckets
	return o, nil
}
