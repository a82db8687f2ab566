# A variable such as SHOP_HTTP_PORT=8080 wins over this file.
shop:
  name: Bean Counter
  greeting: ${shop.name} is open
  stock: { haricot: 10, fava: 3 }
  http:
    port: 0
    host: 127.0.0.1
mail:
  from: ${shop.name}
alerts:
  from: the order desk
