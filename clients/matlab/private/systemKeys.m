function [keys, step] = systemKeys(sys)
%SYSTEMKEYS The keys of a problem that an ss, tf or zpk model gives, and its sample time.

if ~(isa(sys, 'ss') || isa(sys, 'tf') || isa(sys, 'zpk'))
    error('gainsmith:invalid', 'A %s is no plant. Give an ss, tf or zpk model.', class(sys));
elseif numel(size(sys)) > 2
    error('gainsmith:invalid', 'This is an array of models. Give them as a cell, under the name ''models''.');
elseif isDelayed(sys)
    error('gainsmith:invalid', ...
        'The delays of a model are not read. Give it without them, and the seconds under the name ''delay''.');
end

names = {'inputs', 'InputName'; 'outputs', 'OutputName'};
if isa(sys, 'ss')
    [keys.A, keys.B, keys.C, keys.D, E, step] = dssdata(sys);
    if ~isequal(E, eye(size(keys.A)))
        keys.E = E;
    end
    names(end + 1, :) = {'states', 'StateName'};
else
    [keys.num, keys.den, step] = tfdata(sys);
end
for k = 1:size(names, 1)
    labels = get(sys, names{k, 2});
    if ~isempty(labels) && ~any(cellfun(@isempty, labels)) && numel(unique(labels)) == numel(labels)
        keys.(names{k, 1}) = labels;
    end
end
end

function delayed = isDelayed(sys)
% The models of Octave have no delays, and no function that asks for them.
try
    delayed = hasdelay(sys);
catch fault
    if ~strcmp(fault.identifier, 'Octave:undefined-function')
        rethrow(fault);
    end
    delayed = false;
end
end
