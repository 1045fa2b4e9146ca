/* Written by Gainsmith. u[i] = SIGN * (the sum over j of K[i][j] * y[j]) */
#ifndef GAINSMITH_PLANT_H
#define GAINSMITH_PLANT_H

#define GAINSMITH_PLANT_NAME "plant"
#define GAINSMITH_PLANT_STATUS "converged"
#define GAINSMITH_PLANT_J 12.828128084967148
#define GAINSMITH_PLANT_INPUTS 2
#define GAINSMITH_PLANT_OUTPUTS 2
#define GAINSMITH_PLANT_SIGN (-1) /* negative feedback: u = -K y */
static const double gainsmith_plant_K[GAINSMITH_PLANT_INPUTS][GAINSMITH_PLANT_OUTPUTS] = {
    {1.3211389336887807, 0.0},
    {0.0, 6.072256303749438}
};

#endif
