using Gainsmith.Formats.Documents;

namespace Gainsmith.Formats.Scripts;

/// <summary>Follows branches and loops. Where the way through one is unknown, each clause is read once and all that it sets is unknown.</summary>
internal sealed class ScriptBlocks(ScriptScope scope, ScriptRun run)
{
    /// <summary>A loop that needs more memory is a simulation, and must leave room for the problem.</summary>
    private const double LoopBytes = 1e8;

    private int _uncertain, _possibleJumps;

    /// <summary>Whether the current statement may never be reached.</summary>
    public bool IsUncertain => _uncertain > 0;

    private ref ScriptLexer Tokens => ref scope.Expressions.Tokens;

    public Flow Read()
    {
        var block = Block.Scan(Tokens, run);
        Flow flow = block.Keyword switch
        {
            "if" or "switch" => Branch(block),
            "for" or "parfor" or "while" => Loop(block),
            "arguments" => Flow.Next,
            _ => Uncertain(block, 0),
        };
        Tokens = block.After;
        return flow;
    }

    private static bool? IsTrue(Value? condition) => condition is Numbers numbers ? numbers.Count > 0 && !numbers.Entries.Contains(0) : null;

    private static bool? Matches(Value subject, Value? label) => (subject, label) switch
    {
        (_, Items choices) => choices.Values.Aggregate((bool?)false, (found, choice) => found | Matches(subject, choice)),
        (Words a, Words b) => a.Text == b.Text,
        (Numbers { Count: 1 } a, Numbers { Count: 1 } b) => a[0, 0] == b[0, 0],
        _ => null,
    };

    /// <summary>What follows the keyword of a clause; null where it is unknown.</summary>
    private Value? Header(ScriptLexer clause)
    {
        (Tokens, run.Math.Place, run.Math.Target) = (clause, clause.Place, "a condition");
        Tokens.Next();
        Value? value = scope.Expressions.TryRead(scope.Expressions.Read);
        return Tokens.EndsStatement || Tokens.Kind == TokenKind.Name ? value : null;
    }

    private Flow Branch(Block block)
    {
        bool isSwitch = block.Keyword == "switch";
        Value? subject = isSwitch ? Header(block.Clauses[0]) : null;
        for (int i = isSwitch ? 1 : 0; i < block.Clauses.Count; i++)
        {
            Tokens = block.Clauses[i];
            bool isLast = Block.IsBare(Tokens.Word);
            if (isLast)
                Tokens.Next();
            bool? isTaken = isLast ? true : !isSwitch ? IsTrue(Header(Tokens)) : subject is null ? null : Matches(subject, Header(Tokens));
            if (isTaken != false)
                return isTaken is null ? Uncertain(block, i) : scope.ReadStatements();
        }
        return Flow.Next;
    }

    private Flow Loop(Block block)
    {
        var (spent, jumps, failures) = (run.Math.Budget.Spent, _possibleJumps, run.Failures);
        Func<int, bool?> begin = block.Keyword == "while" ? _ => IsTrue(Header(block.Clauses[0])) : Counter(block.Clauses[0]);
        Flow flow = Flow.Next;
        for (int round = 0; flow is Flow.Next or Flow.Continue; round++)
        {
            // Rounds that only yield unknowns are not worth their time.
            bool isFollowed = run.HasTime && run.Math.Budget.Spent - spent < LoopBytes && run.Failures - failures <= 100;
            bool? goesOn = isFollowed ? begin(round) : null;
            if (goesOn == false)
                break;
            run.Charge(4);
            flow = goesOn is null ? Flow.Next : scope.ReadStatements();
            if (goesOn is null || _possibleJumps != jumps)
            {
                Forget(block);
                flow = Uncertain(block, 0);
                break;
            }
        }
        _possibleJumps = jumps;
        return flow == Flow.Return ? flow : Flow.Next;
    }

    /// <summary>What sets the variable of a <c>for</c> at the start of each round, and tells whether there is one.</summary>
    private Func<int, bool?> Counter(ScriptLexer header)
    {
        header.Next();
        bool inBrackets = header.Take("(");
        string name = header.Word;
        header.Next();
        var sign = header;
        (Tokens, run.Math.Target) = (header, name);
        Value? values = name.Length > 0 && Tokens.Take("=") ? scope.Expressions.TryRead(scope.Expressions.Read) : null;
        if (values is not Numbers columns || (inBrackets ? !Tokens.Take(")") : !Tokens.EndsStatement))
            return _ => null;
        var body = Tokens;
        return round =>
        {
            if (round >= columns.Columns)
                return false;
            (Tokens, run.Math.Place, run.Math.Target) = (body, sign.Place, name);
            scope.Variables.Set(name, [], new Numbers(columns.Rows, 1, columns.Entries[(round * columns.Rows)..((round + 1) * columns.Rows)]));
            run.Math.Budget.Spend(8.0 * columns.Rows, sign.Place, name);
            return true;
        };
    }

    private Flow Uncertain(Block block, int firstClause)
    {
        _uncertain++;
        foreach (ScriptLexer clause in block.Clauses.Skip(firstClause))
        {
            (Tokens, run.Math.Place) = (clause, clause.Place);
            if (Block.IsBare(clause.Word))
                Tokens.Next();
            else
                ReadHeader(block);
            Flow flow = scope.ReadStatements();
            Forget(block);
            if (flow == Flow.Return)
                scope.NotePossibleReturn();
            else if (flow != Flow.Next)
                _possibleJumps++;
        }
        _uncertain--;
        return Flow.Next;
    }

    /// <summary>A statement may follow a condition without a comma.</summary>
    private void ReadHeader(Block block)
    {
        var start = Tokens;
        var statement = Statement.Skim(ref Tokens);
        if (statement.Assigned.Count > 0)
            Forget(block);
        scope.Survey(start, statement);
        _possibleJumps += statement.Names.Exists(name => name is "break" or "continue") ? 1 : 0;
        if (statement.Names.Contains("return"))
            scope.NotePossibleReturn();
    }

    private void Forget(Block block)
    {
        var place = run.Math.Place;
        run.Math.Place = block.Clauses[0].Place;
        scope.Spoil(block.Assigned, $"it depends on this '{block.Keyword}', which cannot be followed.");
        run.Math.Place = place;
    }
}
