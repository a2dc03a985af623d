// Package changelog tells the checks of the recorded interfaces which breaks are meant.
package changelog

import (
	"regexp"
	"strings"
)

// upgradeStep is what the entry of a break says before the step that users must take.
var upgradeStep = regexp.MustCompile(`Upgrade:\s+\S`)

// Announces reports whether the newest section of a changelog has an entry that names something
// in backquotes and gives its upgrade step.
func Announces(changelog, name string) bool {
	_, sections, _ := strings.Cut(changelog, "\n## ")
	newest, _, _ := strings.Cut(sections, "\n## ")
	for entry := range strings.SplitSeq(newest, "\n- ") {
		entry, _, _ = strings.Cut(entry, "\n#")
		if strings.Contains(entry, "`"+name+"`") && upgradeStep.MatchString(entry) {
			return true
		}
	}
	return false
}

// GoName returns the name by which a changelog knows what a line of apidiff is about, such as
// kerf.Graph.Save or store.Add, or the import path of a whole package.
func GoName(line string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(line, "- "), ": ")
	name, _, _ = strings.Cut(name, ", method set of ")
	name = strings.NewReplacer("(*", "", ")", "").Replace(name)
	if path, whole := strings.CutPrefix(name, "package "); whole {
		return path
	}
	if path, below := strings.CutPrefix(name, "./"); below {
		return path
	}
	return "kerf." + name
}

// commandLine is a line of api/cli.txt: a command, and then any flag or key.
var commandLine = regexp.MustCompile(`^.*? (--\S+|json \S+)`)

// CommandName is GoName for a line of api/cli.txt. It returns the like of kerf store add,
// kerf partition --from or kerf partition json .cut.
func CommandName(line string) string {
	if name := commandLine.FindString(line); name != "" {
		return name
	}
	return line
}
