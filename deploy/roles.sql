-- The books' database and its two roles. Run it once, as a superuser, with psql 15 or later.
-- The passwords come from the environment; `--set database=NAME` and the like change the names.
\set ON_ERROR_STOP on
\getenv owner_password CARDROOM_OWNER_PASSWORD
\getenv app_password CARDROOM_APP_PASSWORD
\if :{?database} \else \set database cardroom \endif
\if :{?owner} \else \set owner cardroom_owner \endif
\if :{?app} \else \set app cardroom_app \endif

CREATE ROLE :"owner" LOGIN PASSWORD :'owner_password';
CREATE ROLE :"app" LOGIN PASSWORD :'app_password';
CREATE DATABASE :"database" OWNER :"owner" ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0;

-- `cardroom db upgrade` gives the application's role what it needs.
REVOKE ALL ON DATABASE :"database" FROM PUBLIC;
