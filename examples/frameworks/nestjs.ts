import 'reflect-metadata';
import { Controller, Get, Module, Param, Put } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Backcast, BackcastModule, Versioned, type Versioning } from 'backcast/nestjs';
import { routes } from '../acme/api.js';
import { announce, port } from './listen.js';
import { find, save } from './people.js';

@Controller('people')
class PeopleController {
  @Get(':id')
  @Versioned(routes.getPerson)
  read(@Param('id') id: string) {
    return find(id);
  }

  @Put(':id')
  @Versioned(routes.replacePerson)
  replace(@Param('id') id: string, @Backcast() { applyTo }: Versioning) {
    return save(applyTo(find(id)));
  }
}

@Module({ imports: [BackcastModule], controllers: [PeopleController] })
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
announce(await app.listen(port, '127.0.0.1'));
