// Planner's N-country growth model: section 5 of the online appendix to Andreasen and
// Kronborg, "The Extended Perturbation Method", with a world shock added.
// Other sizes: dynare multicountry_rbc.mod -Dcountries=10
@#ifndef countries
@#define countries = 2
@#endif

var lam
@#for j in 1:countries
    c_@{j} i_@{j} k_@{j} y_@{j} log_a_@{j}
@#endfor
;
varexo
@#for j in 1:countries
    eps_@{j}
@#endfor
    eps_w;
parameters gamma delta beta alpha rho sigma_a phi sigma_w
           A tau;   // derived, set with the steady state

gamma = 0.25; delta = 0.025; beta = 0.99; alpha = 0.36; rho = 0.99; sigma_a = 0.01; phi = 0.5;
sigma_w = 0;

model;
@#for j in 1:countries
tau*c_@{j}^(-1/gamma) = lam;
lam*(1 + phi*(i_@{j}/k_@{j}(-1) - delta)) = beta*lam(+1)*(1 + alpha*A*exp(log_a_@{j}(+1))*k_@{j}^(alpha - 1)
    + phi*(1 - delta + i_@{j}(+1)/k_@{j} - (i_@{j}(+1)/k_@{j} - delta)/2)*(i_@{j}(+1)/k_@{j} - delta));
k_@{j} = (1 - delta)*k_@{j}(-1) + i_@{j};
y_@{j} = A*exp(log_a_@{j})*k_@{j}(-1)^alpha;
log_a_@{j} = rho*log_a_@{j}(-1) + sigma_a*eps_@{j} + sigma_w*eps_w;
@#endfor
0 = 0
@#for j in 1:countries
    + c_@{j} + i_@{j} - delta*k_@{j}(-1) + phi/2*k_@{j}(-1)*(i_@{j}/k_@{j}(-1) - delta)^2 - y_@{j}
@#endfor
;
end;

steady_state_model;
A = (1 - beta)/(alpha*beta);
tau = A^(1/gamma);
lam = 1;
@#for j in 1:countries
c_@{j} = A; i_@{j} = delta; k_@{j} = 1; y_@{j} = A; log_a_@{j} = 0;
@#endfor
end;

shocks;
@#for j in 1:countries
var eps_@{j} = 1;
@#endfor
var eps_w = 1;
end;

// Computations
steady;
stoch_simul(order=1, irf=40, nograph);
