function text = requestText(words, call, options, switches)
%REQUESTTEXT The line that asks the command to solve. A name that is not among its OPTIONS is a key of the problem.
%   SWITCHES are the options without a value, for which 1 and 0 mean true and false.

keys = call.plant;
for k = 1:size(call.named, 1)
    [name, value] = call.named{k, :};
    keyword = strrep(lower(name), '-', '_');
    if isnumeric(value) && isequal(size(value), [0 0])
        continue
    elseif ~isfield(options, keyword)
        keys(end + 1, :) = {name, value};
    elseif ~(isscalar(value) && (islogical(value) || (isnumeric(value) && ismember(options.(keyword), switches))))
        words = [words, valued(options.(keyword), optionText(value, name))];
    elseif value
        words{end + 1} = options.(keyword);
    end
end
text = ['{"arguments":' jsonencode(words) ',"directory":' jsonencode(pwd) ...
    ',"inputs":{"problem":' objectText(keys(:, 1), keys(:, 2)) '}}'];
end

function words = valued(option, text)
% The parser takes --out= for an option whose value is the next word.
words = {[option '=' text]};
if isempty(text)
    words = {option, ''};
end
end

function text = optionText(value, name)
if ischar(value) || iscellstr(value) || isa(value, 'string')
    text = strjoin(reshape(cellstr(value), 1, []), ',');
elseif isinteger(value) && isscalar(value)
    text = sprintf('%d', value);
elseif isnumeric(value) && isscalar(value) && isreal(value)
    text = sprintf('%.17g', value);
else
    error('gainsmith:invalid', '%s must be a number, a text or a cell of texts.', name);
end
end

function text = objectText(names, values)
members = cellfun(@(name, value) [jsonencode(name) ':' valueText(value, name)], names, values, 'UniformOutput', false);
text = ['{' strjoin(reshape(members, 1, []), ',') '}'];
end

function text = listText(items, textOf)
text = ['[' strjoin(cellfun(textOf, reshape(items, 1, []), 'UniformOutput', false), ',') ']'];
end

function text = valueText(value, name)
if isa(value, 'string')
    value = convertStringsToChars(value);
end
if ischar(value) && size(value, 1) <= 1
    text = jsonencode(value);
elseif ischar(value)
    text = valueText(cellstr(value), name);
elseif isstruct(value) && isscalar(value)
    text = objectText(fieldnames(value), struct2cell(value));
elseif isstruct(value)
    text = valueText(num2cell(value(:)), name);
elseif iscell(value) && ismatrix(value) && any(strcmpi(name, {'num', 'den'}))
    % As tf takes them: a polynomial for each output and input.
    text = listText(num2cell(value, 2), @(row) listText(row, @(entry) valueText(entry, name)));
elseif iscell(value) && (isvector(value) || isempty(value))
    text = listText(value, @(item) valueText(item, name));
elseif (isnumeric(value) || islogical(value)) && ismatrix(value)
    text = matrixText(value, name);
else
    error('gainsmith:invalid', '%s is a %s of the size %s, which no key takes.', ...
        name, class(value), mat2str(size(value)));
end
end

function text = matrixText(value, name)
if isequal(size(value), [0 0])
    text = 'null';
elseif isempty(value)
    error('gainsmith:invalid', '%s has the size %s, with no entries. [] leaves a key out.', name, mat2str(size(value)));
elseif ~isreal(value) && nnz(imag(value)) > 0
    error('gainsmith:invalid', '%s has complex entries, but must be real.', name);
elseif islogical(value) && isscalar(value)
    text = mat2str(full(value));
elseif issparse(value)
    [row, column, data] = find(value);
    text = sprintf('{"format":"coo","shape":[%d,%d],"row":%s,"col":%s,"data":%s}', size(value, 1), size(value, 2), ...
        packed(row - 1, numel(data)), packed(column - 1, numel(data)), packed(data, numel(data)));
elseif isscalar(value)
    text = packed(value, []);
else
    text = packed(value, size(value));
end
end

function text = packed(entries, shape)
% The bytes of the doubles, since jsonencode rounds.
doubles = '';
if ~isempty(entries)
    doubles = matlab.net.base64encode(typecast(full(real(double(entries(:).'))), 'uint8'));
end
sizes = sprintf('%d,', shape);
text = ['{"$shape":[' sizes(1:end - 1) '],"$doubles":"' doubles '"}'];
end
