/* Written by Gainsmith. u[i] = SIGN * (the sum over j of K[i][j] * y[j]) */
#ifndef GAINSMITH_SLOW_H
#define GAINSMITH_SLOW_H

#define GAINSMITH_SLOW_NAME "slow"
#define GAINSMITH_SLOW_STATUS "converged"
#define GAINSMITH_SLOW_J 2.414213562373095
#define GAINSMITH_SLOW_INPUTS 1
#define GAINSMITH_SLOW_OUTPUTS 1
#define GAINSMITH_SLOW_SIGN (+1) /* positive feedback: u = K y */
static const double gainsmith_slow_K[GAINSMITH_SLOW_INPUTS][GAINSMITH_SLOW_OUTPUTS] = {
    {-2.4142135623730954}
};

#define GAINSMITH_FAST_NAME "fast"
#define GAINSMITH_FAST_STATUS "converged"
#define GAINSMITH_FAST_J 4.23606797749979
#define GAINSMITH_FAST_INPUTS 1
#define GAINSMITH_FAST_OUTPUTS 1
#define GAINSMITH_FAST_SIGN (+1) /* positive feedback: u = K y */
static const double gainsmith_fast_K[GAINSMITH_FAST_INPUTS][GAINSMITH_FAST_OUTPUTS] = {
    {-4.23606797749979}
};

#endif
