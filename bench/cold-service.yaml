db:
  host: localhost
  url: postgres://${db.host}/shop
  pool-size: 5
  ssl: false
http:
  host: 0.0.0.0
  port: ${PORT:8080}
  origins:
    - https://shop.example
    - https://admin.shop.example
log:
  level: info
  levels:
    db: warn
    http: debug
