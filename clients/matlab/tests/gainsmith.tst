## Octave runs these with `test gainsmith.tst`. It needs the control package, and the folder above on its path.

%!shared A, B, C, sys
%! pkg load control
%! A = [-4 2 1; 3 -2 5; -7 0 3];
%! B = [1 0; 1 0; 0 1];
%! C = [0 1 0; 0 0 1];
%! sys = ss(A, B, C, 0);

%!function assertSamePoles(found, expected)
%!  assert(poly(found), poly(expected), -1e-8);
%!endfunction

%!test # The decentralized example of the paper, with the sign of lqr
%! [K, result] = gainsmith(sys, eye(3), eye(2), 'structure', eye(2));
%! assert(result.J, 12.82813, 5e-6);
%! assert(K, diag([1.3211 6.0723]), 5e-5);
%! assert(result.S, lyap((A - B * K * C)', eye(3) + C' * K' * K * C), -1e-10);
%! assertSamePoles(pole(feedback(sys, result.controller)), result.poles);

%!test # Matrices give the results of lqr
%! N = [0.1 0; 0 0.2; 0.3 0];
%! [K, result] = gainsmith(A, B, diag([1 2 3]), [2 1; 1 2], N);
%! [expected, S, E] = lqr(A, B, diag([1 2 3]), [2 1; 1 2], N);
%! assert({K, result.S}, {expected, S}, -1e-8);
%! assertSamePoles(result.poles, E);

%!test # A sampled system gives the gain of dlqr, even without a step
%! sampled = c2d(sys, 0.1);
%! expected = dlqr(sampled.a, sampled.b, eye(3), eye(2));
%! assert(gainsmith(sampled, eye(3), eye(2), 'fullState', true), expected, -1e-8);
%! assert(gainsmith(ss(sampled.a, sampled.b, eye(3), 0, -1), [], []), expected, -1e-8);

%!test # A mass matrix counts
%! E = diag([1 2 4]);
%! assert(gainsmith(dss(A, B, eye(3), 0, E), 1, 1), lqr(E \ A, E \ B, eye(3), eye(2)), -1e-8);

%!test # Any kind of matrix is the same problem
%! [~, result] = gainsmith(sparse(A), int8(B), speye(3), single(1), sparse(3, 2), 'C', logical(C), ...
%!   'fixed', [NaN 0; 0 NaN], 'lower', -Inf, 'K0', [], 'seed', int64(2)^60 + 1, 'start_from', {'random', 'lmi'});
%! assert(result.J, 12.82813, 5e-6);

%!test # A PID closes a stable loop with the reported sensitivity
%! plant = tf(1, [1 3 3 1]);
%! [K, result] = gainsmith(plant, 'controller', struct('type', 'pid', 'filter', 0.1));
%! assert(K, [result.Kp, result.Ki, result.Kd]);
%! assertSamePoles(pole(feedback(plant, result.controller)), result.poles);
%! assert(norm(feedback(1, plant * result.controller), Inf, 1e-9), result.limits.value, -1e-6);

%!test # Each entry of a transfer matrix keeps its place, and names arrive
%! plant = tf({1, 2; 0, [3 1]; 4, 0}, {[1 1], [1 2]; 1, [1 7 12]; [1 5], 1}, 'inputname', {'a "ä" \', 'b'});
%! [K, result] = gainsmith(plant, 'starts', 2);
%! assertSamePoles(pole(feedback(ss(plant), K)), result.poles);
%! assert(result.inputs, {'a "ä" \', 'b'});

%!assert(size(gainsmith([], [], 'num', {1, 2}, 'den', [1 1])), [2 1])

%!test # Models may be systems
%! [K, result] = gainsmith(ss(2, 1, 1, 0), 'models', {ss(2, 1, 1, 0), struct('A', 3, 'name', 'heavy')});
%! assert([result.models.J], (1 + K^2) ./ (2 * (K - [2 3])), -1e-10);

%!warning <acts on the outputs> gainsmith(sys, 1, 1);
%!warning <notAttained> gainsmith(0, 1, 0, 1);
%!warning <looks sampled> gainsmith([1 0.01; 0 0.99], [0; 0.01], 1, 1);

%!test # Three outputs are those of lqr
%! [K, S, P] = gainsmith(A, B, eye(3), eye(2));
%! [expectedK, expectedS, expectedP] = lqr(A, B, eye(3), eye(2));
%! assert({K, S, sort(real(P))}, {expectedK, expectedS, sort(real(expectedP))}, 1e-8);

%!test # Beside A and B, K acts on the states, whatever the models measure
%! assert(gainsmith(A, B, 1, 1, 'models', {sys, sys}), lqr(A, B, eye(3), eye(2)), 1e-6);

%!assert(gainsmith(sys, 1, 1, 'fullState', 1), lqr(A, B, eye(3), eye(2)), 1e-8)

%!error <Did you mean 'structure'> gainsmith(A, B, 1, 1, 'strcture', 1)
%!error <--starts is '0'> gainsmith(A, B, 1, 1, 'starts', 0)
%!error <C is given twice> gainsmith(sys, 1, 1, 'C', C)
%!error <complex> gainsmith(A + 1i, B, 1, 1)
%!error <no entries> gainsmith(A, B, 1, 1, 'C', zeros(0, 3))
%!error <one time base> gainsmith(sys, 1, 1, 'Ts', 0.1)
%!error <one time base> gainsmith(sys, 1, 1, 'models', {sys, c2d(sys, 0.1)})
%!error <u = -K\*y> gainsmith(A, B, 1, 1, 'feedback', 'positive')
%!error <Call gainsmith> gainsmith(A, B, 1)
%!error <no plant> gainsmith(frd(sys, [1 2]), 1, 1)
%!error id=gainsmith:noGain gainsmith([2 0; 0 -1], [0; 1], 1, 1)

%!test # Delays, which only the models of MATLAB have, are not dropped
%! eval('function delayed = hasdelay(~), delayed = true; end');
%! unwind_protect
%!   fail('gainsmith(sys, 1, 1)', 'delays of a model are not read');
%! unwind_protect_cleanup
%!   clear hasdelay
%! end_unwind_protect

%!test # A missing command gets the line that installs it
%! command = getenv('GAINSMITH_COMMAND');
%! unwind_protect
%!   setenv('GAINSMITH_COMMAND', tempname());
%!   fail('gainsmith(2, 1, 5, 1)', 'dotnet tool install --global Gainsmith');
%! unwind_protect_cleanup
%!   setenv('GAINSMITH_COMMAND', command);
%! end_unwind_protect
