import 'reflect-metadata';
import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  Injectable,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Put,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiProperty, ApiPropertyOptional, OmitType, PartialType } from '@nestjs/swagger';
import { IsBoolean, IsEmail, IsInt, IsOptional, Min, MinLength } from 'class-validator';

class UserDto {
  @ApiProperty() id!: number;
  @ApiProperty() @MinLength(2) name!: string;
  @ApiProperty() @IsEmail() email!: string;
}

class TaskDto {
  @ApiProperty() id!: number;
  @ApiProperty() @MinLength(3) title!: string;
  @ApiProperty() @IsInt() @Min(1) priority!: number;
  @ApiPropertyOptional() @IsOptional() @IsBoolean() done?: boolean;
  @ApiProperty() owner!: UserDto;
}

class CreateUserDto extends OmitType(UserDto, ['id']) {}
class CreateTaskDto extends OmitType(TaskDto, ['id', 'owner']) {}
class UpdateTaskDto extends PartialType(CreateTaskDto) {}

@Injectable()
class Store {
  readonly users = new Map<number, UserDto>([[1, { id: 1, name: 'Ada', email: 'ada@example.com' }]]);
  readonly tasks = new Map<number, TaskDto>([
    [1, { id: 1, title: 'Write', priority: 2, owner: this.users.get(1)! }],
  ]);
  lastId = 1;

  find<Row>(table: Map<number, Row>, id: number): Row {
    const row = table.get(id);
    if (!row) throw new NotFoundException(`Nothing has the id ${id}`);
    return row;
  }

  save<Row extends { id: number }>(table: Map<number, Row>, row: Row): Row {
    table.set(row.id, row);
    return row;
  }
}

@Controller('users')
class UsersController {
  constructor(private readonly store: Store) {}

  @Get()
  list() {
    return [...this.store.users.values()];
  }

  @Get(':id')
  read(@Param('id', ParseIntPipe) id: number) {
    return this.store.find(this.store.users, id);
  }

  @Post()
  create(@Body() user: CreateUserDto) {
    if ([...this.store.users.values()].some(({ email }) => email === user.email))
      throw new ConflictException('That email is taken');
    return this.store.save(this.store.users, { ...user, id: ++this.store.lastId });
  }

  @Post(':id/tasks')
  assign(@Param('id', ParseIntPipe) id: number, @Body() task: CreateTaskDto) {
    const owner = this.store.find(this.store.users, id);
    return this.store.save(this.store.tasks, { ...task, id: ++this.store.lastId, owner });
  }
}

@Controller('tasks')
class TasksController {
  constructor(private readonly store: Store) {}

  @Get()
  list(@Query('priority', new ParseIntPipe({ optional: true })) priority?: number) {
    return [...this.store.tasks.values()].filter((task) => task.priority === (priority ?? task.priority));
  }

  @Get(':id')
  read(@Param('id', ParseIntPipe) id: number) {
    return this.store.find(this.store.tasks, id);
  }

  @Put(':id')
  replace(@Param('id', ParseIntPipe) id: number, @Body() task: CreateTaskDto) {
    return this.store.save(this.store.tasks, { ...task, id, owner: this.read(id).owner });
  }

  @Patch(':id')
  change(@Param('id', ParseIntPipe) id: number, @Body() changes: UpdateTaskDto) {
    return this.store.save(this.store.tasks, { ...this.read(id), ...changes });
  }

  @Post(':id/finish')
  @HttpCode(200)
  finish(@Param('id', ParseIntPipe) id: number) {
    return this.store.save(this.store.tasks, { ...this.read(id), done: true });
  }

  @Delete(':id')
  @HttpCode(204)
  remove(@Param('id', ParseIntPipe) id: number) {
    this.store.tasks.delete(this.read(id).id);
  }
}

@Module({
  controllers: [UsersController, TasksController],
  providers: [Store],
})
class AppModule {}

export async function build() {
  const app = await NestFactory.create(AppModule, { logger: ['error'], forceCloseConnections: true });
  return app.useGlobalPipes(new ValidationPipe({ whitelist: true }));
}
