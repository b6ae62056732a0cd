import { versioned } from 'backcast/express';
import express from 'express';
import { routes } from '../acme/api.js';
import { announce, port } from './listen.js';
import { find, save } from './people.js';

const app = express();

app.get('/people/:id', versioned(routes.getPerson), (req, res) => {
  res.json(find(req.params.id));
});

app.put('/people/:id', versioned(routes.replacePerson), (req, res) => {
  res.json(save(req.backcast.applyTo(find(req.params.id))));
});

const server = app.listen(port, '127.0.0.1', (error) => {
  if (error) throw error;
  announce(server);
});
