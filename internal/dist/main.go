// Dist builds the archives of a release: a static binary for each system, with shell completions,
// man pages, the manual and the licences of all that it links. It runs in the module's root.
//
//	dist [-dir DIR] [SYSTEM/ARCHITECTURE...]
//	dist -program [-dir DIR] SYSTEM/ARCHITECTURE
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra/doc"

	"github.com/kerfgraph/kerf/internal/cli"
)

func main() {
	dir := flag.String("dir", filepath.Join("build", "dist"), "write the archives to this directory")
	bare := flag.Bool("program", false, "write only the program and the licences, for the wheel")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	}
	var err error
	if *bare {
		err = addProgram(*dir, targets[0])
	} else {
		err = run(*dir, targets)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run(dir string, targets []string) error {
	var sums strings.Builder
	for _, target := range targets {
		name, archive, err := build(target)
		if err = cmp.Or(err, os.MkdirAll(dir, 0o755)); err == nil {
			err = os.WriteFile(filepath.Join(dir, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(dir, name))
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), []byte(sums.String()), 0o644)
}

// build returns an archive that has one folder.
func build(target string) (name string, archive []byte, err error) {
	system, architecture, _ := strings.Cut(target, "/")
	stage, err := os.MkdirTemp("", "kerf-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage) //nolint:errcheck // it is only scratch
	name = "kerf-" + system + "-" + architecture
	folder := filepath.Join(stage, name)
	if err := addProgram(folder, target); err != nil {
		return "", nil, err
	}
	if err := addManual(folder); err != nil {
		return "", nil, err
	}
	var out bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&out)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", out.Bytes(), err
	}
	packer := gzip.NewWriter(&out)
	w := tar.NewWriter(packer)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), packer.Close())
	return name + ".tar.gz", out.Bytes(), err
}

// addProgram builds the command in a folder, and puts the licences of all that it links beside it.
func addProgram(folder, target string) error {
	system, architecture, _ := strings.Cut(target, "/")
	goTool := func(args ...string) ([]byte, error) {
		c := exec.Command("go", args...)
		c.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
		c.Stderr = os.Stderr
		return c.Output()
	}
	if _, err := goTool("build", "-trimpath", "-ldflags=-s -w", "-o", folder+string(filepath.Separator), "./cmd/kerf"); err != nil {
		return err
	}
	modules, err := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{else}}go {{.Root}}{{end}}", "./cmd/kerf")
	if err != nil {
		return err
	}
	return addLicences(folder, string(modules))
}

func addManual(folder string) error {
	root := cli.Command()
	in := func(path ...string) string { return filepath.Join(folder, filepath.Join(path...)) }
	root.DisableAutoGenTag = true
	err := errors.Join(os.MkdirAll(in("man", "man1"), 0o755), os.Mkdir(in("completions"), 0o755), os.CopyFS(in("docs"), os.DirFS("docs")))
	for _, name := range []string{"README.md", "CHANGELOG.md", "LICENSE"} {
		text, failure := os.ReadFile(name)
		err = errors.Join(err, failure, os.WriteFile(in(name), text, 0o644))
	}
	return errors.Join(err,
		doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "kerf", Manual: "kerf manual"}, in("man", "man1")),
		root.GenBashCompletionFileV2(in("completions", "kerf.bash"), true), root.GenZshCompletionFile(in("completions", "_kerf")),
		root.GenFishCompletionFile(in("completions", "kerf.fish"), true), root.GenPowerShellCompletionFileWithDesc(in("completions", "kerf.ps1")))
}

// addLicences joins those of some modules, each of which has a line with its path and its directory.
func addLicences(folder, modules string) error {
	var all bytes.Buffer
	names := regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(modules))) {
		path, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		files, _ := os.ReadDir(dir) // kerf's own line has none
		for _, f := range files {
			if !names.MatchString(f.Name()) || f.IsDir() {
				continue
			}
			text, err := os.ReadFile(filepath.Join(dir, f.Name()))
			if err != nil {
				return err
			}
			fmt.Fprintf(&all, "===== %s: %s\n\n%s\n", path, f.Name(), text)
		}
	}
	return os.WriteFile(filepath.Join(folder, "THIRD-PARTY-LICENSES"), all.Bytes(), 0o644)
}
