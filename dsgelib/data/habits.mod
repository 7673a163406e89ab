// A business-cycle model with habits and a government, for lesson 15 of dsgelib. It is quarterly.

@#ifndef costly_investment
  @#define costly_investment = false
@#endif

var y     $y$       (long_name='Output')
    c     $c$       (long_name='Consumption')
    i     $i$       (long_name='Investment')
    n     $n$       (long_name='Hours')
    k     $k$       (long_name='Capital')
    g     $g$       (long_name='Government spending')
    lam   $\lambda$ (long_name='Marginal utility')
    q     $q$       (long_name='Value of capital')
    log_a $\log a$  (long_name='Technology')
    z     $z$       (long_name='Spending shock');

varexo eps_g (long_name='more spending')
       eps_a (long_name='better technology');

parameters h       (long_name='strength of habit')
           rho_g   (long_name='persistence of spending')
           alpha   (long_name='elasticity of output to capital')
           delta   (long_name='depreciation')
           beta    (long_name='discount factor')
           rho_a   (long_name='persistence of technology')
           s_g     (long_name='share of spending in output')
           hours   (long_name='steady-state hours')
           phi     (long_name='cost of changing investment')
           chi     (long_name='weight of leisure')
           g_0     (long_name='steady-state spending');

h = 0.6;       rho_g = 0.9;   alpha = 0.33;  delta = 0.025;
beta = 0.99;   rho_a = 0.95;  s_g = 0.2;     hours = 1/3;
@#if costly_investment
  phi = 2.5;
@#else
  phi = 0;
@#endif

model;
  # growth = i/i(-1);
  # next_growth = i(+1)/i;
  y = exp(log_a)*k(-1)^alpha*n^(1 - alpha);
  y = c + i + g;
  k = (1 - delta)*k(-1) + i*(1 - phi/2*(growth - 1)^2);
  lam = 1/(c - h*c(-1));  // the habit is what others consumed, so nobody allows for it
  chi/(1 - n) = lam*(1 - alpha)*y/n;
  q = beta*lam(+1)/lam*(alpha*y(+1)/k + (1 - delta)*q(+1));
  1 = q*(1 - phi/2*(growth - 1)^2 - phi*(growth - 1)*growth)
      + beta*lam(+1)/lam*q(+1)*phi*(next_growth - 1)*next_growth^2;
  g = g_0*exp(z);
  z = rho_g*z(-1) + eps_g;
  log_a = rho_a*log_a(-1) + eps_a;
end;

steady_state_model;
  n = hours;
  k = n*(alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha*n^(1 - alpha);
  i = delta*k;
  g_0 = s_g*y;
  g = g_0;
  c = y - i - g;
  lam = 1/((1 - h)*c);
  chi = lam*(1 - alpha)*y/n*(1 - n);
  q = 1;
  log_a = 0;
  z = 0;
end;

shocks;
  var eps_g; stderr 0.01;
  var eps_a; stderr 0.007;
end;

steady;
stoch_simul(order=1, irf=40) y c i n k g;
