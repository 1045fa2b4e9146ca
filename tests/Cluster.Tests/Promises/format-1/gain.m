% Written by Gainsmith. Where feedback is 'positive', u = K*y; where it is 'negative', u = -K*y.
K = [1.3211389336887807, 0
     0, 6.072256303749438];
feedback = 'negative';
J = 12.828128084967148;
stateCost = 0.8433929926064467;
controlCost = 11.984735092360701;
name = 'plant';
status = 'converged';
