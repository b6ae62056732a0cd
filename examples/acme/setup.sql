-- Makes and fills the tables on the first start. A real app would use migrations.
do $$ begin
  if to_regclass('order_lines') is not null then return; end if;

  create table people (
    id serial primary key,
    first_name text not null,
    last_name text not null,
    email text,
    revision integer not null default 1
  );
  create table products (id serial primary key, name text not null, description text, price float8 not null);
  create table orders (id serial primary key, status text not null, customer_id integer not null references people);
  create table order_lines (
    order_id integer references orders,
    product_id integer references products,
    primary key (order_id, product_id)
  );

  insert into people (first_name, last_name, email)
    values ('Ada', 'Lovelace', 'ada@example.com'), ('Grace Brewster', 'Hopper', 'grace@example.com');
  insert into products (name, description, price)
    values ('Punched card', 'Eighty columns.', 0.25), ('Brass gear', 'Forty teeth.', 12.5);
  insert into orders (status, customer_id) values ('shipped', 1), ('open', 2), ('open', 1);
  insert into order_lines values (1, 1), (1, 2), (2, 1), (3, 2);
end $$;
