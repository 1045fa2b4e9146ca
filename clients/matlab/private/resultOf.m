function result = resultOf(row, call)
%RESULTOF The result of the command, with complex poles and with the controller that FEEDBACK takes.

result = row;
result.poles = complex(row.poles(:, 1), row.poles(:, 2));
[inputs, outputs] = size(row.K);
law = struct('A', [], 'B', zeros(0, outputs), 'C', zeros(inputs, 0), 'D', row.K, 'Ts', staticStep(call));
if isfield(row, 'controller')
    % The command's model has the minus sign in it, and feedback adds its own.
    tuned = row.controller;
    law = struct('A', tuned.A, 'B', tuned.B, 'C', 0 - tuned.C, 'D', 0 - tuned.D, 'Ts', tuned.sampleTime);
    terms = intersect(fieldnames(tuned), {'Kp', 'Ki', 'Kd', 'Ti', 'Td'});
    for k = 1:numel(terms)
        result.(terms{k}) = tuned.(terms{k});
    end
end

% It gets no names: with the plant's, connect would close the loop without the minus sign.
result.controller = law;
if exist('ss', 'class') || ~isempty(which('ss'))
    result.controller = ss(law.A, law.B, law.C, law.D, law.Ts);
end
end

function step = staticStep(call)
keys = [call.plant; call.named];
steps = keys(ismember(lower(keys(:, 1)), {'discretize', 'ts', 'dt', 'sampletime'}), 2);
step = max([0; cellfun(@double, steps(cellfun(@(value) isnumeric(value) && isscalar(value), steps)))]);
end
