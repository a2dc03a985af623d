package changelog

import "testing"

const sample = "# Changelog\n\n## Unreleased\n\n### Breaks\n\n" +
	"- `kerf.Graph.Save` and `store.Add` take options.\n  Upgrade: pass the zero value.\n" +
	"- `kerf partition --from` is gone, and so is `kerf mis json .weight`. Upgrade: use `--start`.\n" +
	"- `kerf clean` is gone.\n\n## Earlier\n\n- `kerf.Open` is gone. Upgrade: call `Load`.\n"

func TestOnlyANamedBreakWithItsStepIsAccepted(t *testing.T) {
	for name, want := range map[string]bool{
		GoName("- (*Graph).Save: changed from func() to func(Options)"): true,
		GoName("- ./store.Add: removed"):                                true,
		GoName("- ./store.Remove: removed"):                             false,
		GoName("- Graph: removed"):                                      false,
		GoName("- Open: removed"):                                       false,
		CommandName(`kerf partition --from "" string ""`):               true,
		CommandName(`kerf draw --from "" string ""`):                    false,
		CommandName("kerf mis json .weight number"):                     true,
		CommandName("kerf partition"):                                   false,
		CommandName("kerf clean"):                                       false,
	} {
		if Announces(sample, name) != want {
			t.Errorf("%s is announced: %v", name, !want)
		}
	}
}
