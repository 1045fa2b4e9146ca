/* Runs the controller of docs/tutorial.md against a simulation of the drive in roller.yaml. */
#include <stdio.h>

#define GAINSMITH_REAL float
#include "roller.h"

typedef struct {
    double motor_speed, shaft_torque, roller_speed, motor_torque;
} plant;

/* Stands in for the machine: advances it by one sample, in a hundred small steps. */
static void simulate(plant *drive, double torque, double load)
{
    const double h = GAINSMITH_ROLLER_SAMPLE_TIME / 100;
    for (int i = 0; i < 100; i++) {
        drive->motor_torque += h * (torque - drive->motor_torque) / 0.005;
        drive->motor_speed += h * (drive->motor_torque - drive->shaft_torque) / 0.02;
        drive->roller_speed += h * (drive->shaft_torque - load) / 0.05;
        drive->shaft_torque += h * 50 * (drive->motor_speed - drive->roller_speed);
    }
}

int main(void)
{
    plant drive = {0, 0, 0, 0};
    const float setpoint = 10, least = -15, most = 15;
    gainsmith_roller_state controller;
    gainsmith_roller_reset(&controller, &least, &most);

    puts("time  torque  motor speed  roller speed");
    for (int k = 0; k <= 1000; k++) {
        const float y[] = {(float)drive.motor_speed, 0, (float)drive.roller_speed};
        float torque = 0;
        gainsmith_roller_step(&controller, y, &setpoint, &torque);

        if (k % 100 == 0)
            printf("%4.1f  %6.2f  %11.2f  %12.2f\n", k * GAINSMITH_ROLLER_SAMPLE_TIME, torque, y[0], y[2]);
        simulate(&drive, torque, k < 500 ? 0 : 5); /* a load of 5 N m from 0.5 s on */
    }
    return 0;
}
