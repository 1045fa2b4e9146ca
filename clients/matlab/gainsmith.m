function [K, result, poles] = gainsmith(varargin)
%GAINSMITH The best gain for u = -K*y, which may have a structure.
%   K = GAINSMITH(A, B, Q, R) and K = GAINSMITH(A, B, Q, R, N) give the gain of LQR.
%
%   K = GAINSMITH(SYS, Q, R) and K = GAINSMITH(SYS, Q, R, N) measure the outputs of SYS, where LQR measures its
%   states. A sampled SYS gets a sampled design. Q and R may be left out, or be [].
%
%   K = GAINSMITH(..., NAME, VALUE, ...) adds keys of the problem and options of the command:
%       'C', C                  the measurement, beside A and B
%       'structure', S          a mask in which 0 forces an entry of K to zero, or 'diagonal'
%       'Ts', 0.01              A and B are sampled, as for DLQR
%       'controller', 'pi'      K is [Kp Ki]
%       'minPhaseMargin', 45    a hard limit
%       'fullState', true       measure the states of SYS
%       'timeLimit', 60         stop with the best gain so far
%       'progress', false       hide the progress of a long search
%   docs/problems.md lists the keys, and docs/commands.md the options.
%
%   [K, RESULT] = GAINSMITH(...) also gives the cost RESULT.J, its matrix RESULT.S, the closed-loop RESULT.poles
%   and the other fields of a result. feedback(SYS, RESULT.controller) is the closed loop.
%   [K, S, P] = GAINSMITH(...), with three outputs, gives the matrix of the cost and the poles as LQR does.
%
%   Bad input raises gainsmith:invalid, a problem without a gain gainsmith:noGain, and a missing or failing command
%   gainsmith:command. A gain that is not shown to be a minimum comes with the warning gainsmith:status.
%
%   Example:
%       sys = ss([-4 2 1; 3 -2 5; -7 0 3], [1 0; 1 0; 0 1], [0 1 0; 0 0 1], 0);
%       [K, result] = gainsmith(sys, eye(3), eye(2), 'structure', eye(2))

call = parseCall(varargin);
words = {'solve', 'problem', '--json'};
if nargout > 1
    words{end + 1} = '--cost-matrix';
end
answer = askCommand(@(options) requestText(words, call, options.solve, options.switches), call.progress);

% The exit code 3 stands for a valid problem without a gain.
if answer.code == 2
    error('gainsmith:invalid', '%s', strjoin(answer.notices, newline));
elseif answer.code ~= 0 && answer.code ~= 3
    error('gainsmith:command', '%s', strjoin(answer.notices, newline));
end
for k = 1:numel(answer.notices)
    warning('gainsmith:notice', '%s', answer.notices{k});
end
if isempty(answer.row)
    error('gainsmith:noGain', 'The search was stopped before it had a result.');
end

row = answer.row;
if isempty(row.K)
    error('gainsmith:noGain', '%s: %s', row.status, row.message);
elseif ~strcmp(row.status, 'converged')
    warning('gainsmith:status', '%s: %s', row.status, row.message);
end
K = row.K;
if nargout > 1
    result = resultOf(row, call);
end
if nargout > 2
    [result, poles] = deal(result.S, result.poles);
end
end
