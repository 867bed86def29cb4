name: Web service
units:
  balancer: {availability: 99.99%}
  server: {availability: 99.5%}
  database: {availability: 99.95%}
blocks:
  zone: {series: [server, database]}
designs:
  one zone: {series: [balancer, zone]}
  two zones: {series: [balancer, {parallel: [zone, zone]}]}
