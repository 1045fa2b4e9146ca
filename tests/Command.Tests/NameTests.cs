namespace Gainsmith.Command.Tests;

public sealed class NameTests : Workspace
{
    [Fact]
    public void Names_stand_in_the_table_and_stay_text_in_a_header()
    {
        Write("tank.json", """{"A": 1, "B": 1, "inputs": ["valve */ \"a\"\n"], "outputs": ["k[0] = {9}; höhe"]}""");
        Assert.Contains("höhe", Run("solve tank.json --in-process --out gain.h").Exits(0).Output, StringComparison.Ordinal);
        Assert.Equal(1 + Math.Sqrt(2), Run("check tank.json --gain gain.h --json").Exits(0).Rows[0].Number("J"), 1e-9);

        Write("main.c", """
            #include <stdio.h>
            #include "gain.h"
            int main(void) {
                const char *inputs[] = GAINSMITH_TANK_INPUT_NAMES, *outputs[] = GAINSMITH_TANK_OUTPUT_NAMES;
                return printf("%s|%s", inputs[0], outputs[0]) < 0;
            }
            """);
        using (var compiler = StartProgram([Require("cc", "gcc"), "-Wall", "-Werror", "main.c", "-o", "main"]))
            compiler.Finish().Exits(0);
        using var program = StartProgram([PathOf("main")]);
        Assert.Equal("valve */ \"a\"|k[0] = {9}; höhe", program.Finish().Output);
    }
}
