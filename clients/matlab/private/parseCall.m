function call = parseCall(given)
%PARSECALL Sorts the arguments of GAINSMITH.
%   CALL.plant and CALL.named have a row for each name and its value. A key that stands twice is passed on twice, so
%   that the command refuses it.

for k = find(cellfun(@(value) isa(value, 'string') && isscalar(value), given))
    given{k} = char(given{k});
end
count = find([cellfun(@ischar, given), true], 1) - 1;
[positional, pairs] = deal(given(1:count), given(count + 1:end));
hasSystem = count > 0 && isobject(positional{1});
if ~ismember(count + hasSystem, [2 4 5]) || mod(numel(pairs), 2) == 1 || ~iscellstr(pairs(1:2:end))
    error('gainsmith:invalid', 'Call gainsmith(A, B, Q, R, ...) or gainsmith(sys, Q, R, ...), with names and values.');
end

named = reshape(pairs, 2, []).';
[progress, named] = taken(named, 'progress');
[sign, named] = taken(named, 'feedback');
if ~isempty(sign) && ~strcmpi(sign, 'negative')
    error('gainsmith:invalid', 'K is always for u = -K*y, as that of lqr is.');
end

steps = [];
if hasSystem
    [keys, steps] = systemKeys(positional{1});
    warnOfOutputs(keys, named);
    plant = [fieldnames(keys), struct2cell(keys)];
    plant(ismember(plant(:, 1), intersect({'states', 'inputs', 'outputs'}, lower(named(:, 1)))), :) = [];
else
    plant = {'A', positional{1}; 'B', positional{2}};
end
weights = positional(3 - hasSystem:end);
weightNames = {'Q'; 'R'; 'N'};
for k = find(~cellfun(@(weight) isequal(size(weight), [0 0]), weights))
    plant(end + 1, :) = {weightNames{k}, weights{k}};
end

for k = find(strcmpi(named(:, 1), 'models') & cellfun(@iscell, named(:, 2))).'
    for m = find(cellfun(@isobject, named{k, 2}(:))).'
        [model, steps(end + 1)] = systemKeys(named{k, 2}{m});
        if ~hasSystem
            % Beside A and B, K acts on the states or on the C that is named.
            model = rmfield(model, intersect(fieldnames(model), {'C', 'D', 'outputs'}));
        end
        named{k, 2}{m} = model;
    end
end
call.plant = [plant; stepKey(steps, named); {'feedback', 'negative'}];
call.named = named;
call.progress = progress;
end

function [value, named] = taken(named, name)
at = strcmpi(named(:, 1), name);
value = [];
if any(at)
    value = named{find(at, 1, 'last'), 2};
    named(at, :) = [];
end
end

function key = stepKey(steps, named)
% A system with the step -1 is sampled, and does not say how often.
stated = named(ismember(lower(named(:, 1)), {'ts', 'dt', 'sampletime'}), 2);
stated = cellfun(@double, stated(cellfun(@(step) isnumeric(step) && isscalar(step), stated)));
known = unique([steps(steps >= 0), stated(:).']);
key = cell(0, 2);
if isempty(steps)
    return
elseif numel(known) > 1 || (any(steps < 0) && any(known == 0))
    error('gainsmith:invalid', 'Ts is %s, but a problem has one time base. ''discretize'' samples a plant.', ...
        mat2str(unique([steps, known])));
elseif isempty(known)
    known = 1;
end
key = {'sampleTime', known};
end

function warnOfOutputs(keys, named)
% This call may be one of lqr with the name changed, and A - B*K would not always fail.
if isempty(named) && isfield(keys, 'C') && (~isequal(keys.C, eye(size(keys.A))) || any(keys.D(:)))
    warning('gainsmith:outputs', ['K acts on the outputs of the system, whereas that of lqr acts on its states. ' ...
        'Add ''fullState'', true for the states, or ''fullState'', false to keep the outputs.']);
end
end
